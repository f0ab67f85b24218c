import { PreviewError } from "../../errors.js";
import { lookUp } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import type { Version } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";

const HISTORY_BOUNDS = { paths: 100, commits: 1000 } as const;

class BoundReached extends Error {}

/** Reads paths in past commits, up to a bound for the whole preview, and says when it has reached it. */
export class HistoryBudget {
  readonly #paths = new Set<Path>();
  readonly #commits = new Set<ObjectId>();

  constructor(
    readonly workspace: Workspace,
    readonly report: (sentence: string) => void,
  ) {}

  /** Whether a search that is only nice to have can be made without coming near a bound. */
  get hasRoom(): boolean {
    return 2 * this.#paths.size < HISTORY_BOUNDS.paths && 2 * this.#commits.size < HISTORY_BOUNDS.commits;
  }

  /** Runs a search about one path. It gives undefined if the bound cuts it short, or its objects are not to be had. */
  spendOn<Result>(path: Path, audit: () => Promise<Result>): Promise<Result | undefined> {
    return this.attempt(() => {
      this.#admit(this.#paths, [path], "paths");
      return audit();
    });
  }

  /** The same for a search that is about no one path. */
  async attempt<Result>(audit: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await audit();
    } catch (error) {
      if (error instanceof BoundReached) return undefined;
      if (!(error instanceof PreviewError) || error.code === "corrupt-object") throw error;
      // Evidence from the past is a help, not a need: the merge itself was predicted without these objects.
      this.report(`Some history could not be read: ${error.message}.`);
      return undefined;
    }
  }

  async versionsOf(path: Path, commits: readonly ObjectId[]): Promise<(Version | undefined)[]> {
    this.#admit(this.#commits, commits, "commits");
    const { repository } = this.workspace;
    return lookUp(
      this.workspace,
      commits.map((id) => ({ tree: repository.commit(id).tree, path })),
    );
  }

  #admit(used: Set<string>, wanted: readonly string[], bound: keyof typeof HISTORY_BOUNDS): void {
    const fresh = wanted.filter((item) => !used.has(item));
    if (used.size + fresh.length > HISTORY_BOUNDS[bound]) {
      this.report(`History was read for ${HISTORY_BOUNDS[bound]} ${bound}, its bound. The rest was judged without it.`);
      throw new BoundReached();
    }
    for (const item of fresh) used.add(item);
  }
}
