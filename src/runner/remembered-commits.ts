import { parseCommit } from "../engine/objects/commit.js";
import { RecentCache } from "../engine/objects/recent-cache.js";
import type { ObjectId } from "../engine/objects/store.js";

type ReadCommits = (ids: readonly ObjectId[]) => Promise<Buffer[]>;

interface Remembered {
  /** One character for each byte, which weighs less than a small Buffer. */
  text: string;
  parents: readonly ObjectId[];
}

const ENTRY_OVERHEAD_BYTES = 300;

/**
 * The commits of earlier jobs. A walk through history asks for one or two at a time, and each push to an old
 * pull request walks the same thousands.
 */
export class RememberedCommits {
  readonly #commits: RecentCache<ObjectId, Remembered>;

  constructor(maxBytes: number) {
    this.#commits = new RecentCache(maxBytes / 2, ({ text }) => text.length + ENTRY_OVERHEAD_BYTES);
  }

  /**
   * For one store. Memory supplies only the commits that this store has given, and their parents, so that one
   * repository's commits never show through another.
   */
  reader(read: ReadCommits): ReadCommits {
    const vouchedFor = new Set<ObjectId>();
    return async (ids) => {
      const commits = new Map(ids.map((id) => [id, vouchedFor.has(id) ? this.#commits.get(id) : undefined]));
      const unknown = [...commits.keys()].filter((id) => !commits.get(id));
      for (const [index, data] of (unknown.length > 0 ? await read(unknown) : []).entries()) {
        const id = unknown[index];
        const commit = { text: data.toString("latin1"), parents: parseCommit(id, data).parents };
        commits.set(id, commit);
        this.#commits.set(id, commit);
      }
      return ids.map((id) => {
        const { text, parents } = commits.get(id) as Remembered;
        for (const known of [id, ...parents]) vouchedFor.add(known);
        return Buffer.from(text, "latin1");
      });
    };
  }
}
