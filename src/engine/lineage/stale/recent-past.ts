import { findTurn } from "../../history/search.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { Text } from "../../words/text.js";
import type { HistoryBudget } from "../history/history-budget.js";
import { isText } from "../runs/trace.js";

/** How far back from the ancestor, along first parents, a stale copy may have been taken. */
const MAX_COMMITS = 200;
const MAX_VERSIONS = 20;

/** A file as it was until `commit` changed it. */
export interface EarlierVersion {
  id: ObjectId;
  commit: ObjectId;
}

/** The last commits before an ancestor, and what they did to its files. */
export class RecentPast {
  static async before(budget: HistoryBudget, ancestor: ObjectId): Promise<RecentPast> {
    const { repository } = budget.workspace;
    const line = [ancestor];
    await budget.attempt(async () => {
      for (let [parent] = repository.commit(ancestor).parents; parent && line.length <= MAX_COMMITS; ) {
        const [{ id, parents }] = await repository.loadCommits([parent]);
        line.push(id);
        [parent] = parents;
      }
      await repository.store.prefetch?.(
        "tree",
        line.map((id) => repository.commit(id).tree),
      );
    });
    return new RecentPast(budget, line);
  }

  /** `line` has the ancestor first. */
  constructor(
    readonly budget: HistoryBudget,
    readonly line: readonly ObjectId[],
  ) {}

  /** The tree from before all these commits. */
  get oldestTree(): ObjectId {
    return this.budget.workspace.repository.commit(this.line[this.line.length - 1]).tree;
  }

  /** Newest first, and no further back than the file had its path. */
  async versionsOf({ path, id }: FileEntry): Promise<EarlierVersion[]> {
    const { budget, line } = this;
    const found = (await budget.spendOn(path, () => budget.versionsOf(path, line))) ?? [];
    const versions: EarlierVersion[] = [];
    for (const [at, version] of found.entries()) {
      if (!version || !isRegular(version) || versions.length === MAX_VERSIONS) break;
      if (version.id !== (versions.at(-1)?.id ?? id)) versions.push({ id: version.id, commit: line[at - 1] });
    }
    return versions;
  }

  /** Where a merge brought a change in: the commit of the merged branch after which the file no longer passes a test. */
  async authorOf(commit: ObjectId, path: Path, isOld: (text: Text) => boolean): Promise<ObjectId> {
    const { budget } = this;
    const { repository, evidence, emptyBlob } = budget.workspace;
    const { parents } = repository.commit(commit);
    if (parents.length < 2) return commit;
    const test = async (commits: readonly ObjectId[]): Promise<boolean[]> => {
      const versions = await budget.versionsOf(path, commits);
      const contents = await evidence.read(versions.map((each) => (each && isRegular(each) ? each.id : emptyBlob)));
      return contents.map((data) => isText(data) && isOld(new Text(data)));
    };
    const search = async (): Promise<ObjectId> => {
      const [before, after] = await test([parents[0], commit]);
      return before && !after ? (await findTurn(repository, [parents[0], commit], test)).commit : commit;
    };
    return (await budget.spendOn(path, search)) ?? commit;
  }
}
