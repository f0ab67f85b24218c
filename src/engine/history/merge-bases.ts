import type { LoadedCommit, Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { CommitMarks, CommitSet } from "./commit-marks.js";

const LEFT = 1;
const RIGHT = 2;
const BOTH = LEFT | RIGHT;
/** Behind a common commit that is already known. */
const BEHIND = 4;

/** Newest first; commits of one second come out in the order in which they went in. */
class NewestFirst {
  readonly #commits: LoadedCommit[] = [];

  get waiting(): readonly LoadedCommit[] {
    return this.#commits;
  }

  add(commit: LoadedCommit): void {
    const commits = this.#commits;
    let at = commits.push(commit) - 1;
    for (; at > 0 && commits[at - 1].time >= commit.time; at--) commits[at] = commits[at - 1];
    commits[at] = commit;
  }

  take(): LoadedCommit {
    return this.#commits.pop() as LoadedCommit;
  }
}

interface Reach {
  marks: CommitMarks;
  /** Holds every merge base, and with skewed clocks perhaps some of their ancestors. */
  common: LoadedCommit[];
}

/** Walks back from both sets of tips, marking who reaches each commit, until only shared history is left. */
async function markReach(
  repository: Repository,
  left: readonly ObjectId[],
  right: readonly ObjectId[],
): Promise<Reach> {
  const marks = new CommitMarks();
  const queue = new NewestFirst();
  const mark = (commit: LoadedCommit, bits: number): void => {
    if (marks.add(commit, bits)) queue.add(commit);
  };
  await repository.loadCommits([...left, ...right]);
  for (const id of left) mark(repository.commit(id), LEFT);
  for (const id of right) mark(repository.commit(id), RIGHT);

  const common = new Set<LoadedCommit>();
  const isAhead = (commit: LoadedCommit): boolean => !(marks.of(commit) & BEHIND);
  while (queue.waiting.some(isAhead)) {
    const commit = queue.take();
    let bits = marks.of(commit);
    if (bits === BOTH) {
      common.add(commit);
      bits |= BEHIND;
    }
    if (!repository.parentsOf(commit))
      await repository.loadCommits([commit, ...queue.waiting].flatMap(({ parents }) => parents));
    for (const parent of repository.parentsOf(commit) as LoadedCommit[]) mark(parent, bits);
  }
  return { marks, common: [...common].filter(isAhead) };
}

export interface Fork {
  /** Newest first, as `git merge-base --all` lists them. */
  bases: ObjectId[];
  /** The commits that only the left tips reach, and those that only the right tips reach. */
  own: [CommitSet, CommitSet];
}

/** Where two histories parted. Several tips on one side stand for a merge of them. */
export async function findFork(
  repository: Repository,
  left: readonly ObjectId[],
  right: readonly ObjectId[],
): Promise<Fork> {
  const { marks, common } = await markReach(repository, left, right);
  let bases = common.sort((a, b) => b.time - a.time).map(({ id }) => id);
  for (const candidate of bases) {
    const others = bases.filter((id) => id !== candidate);
    if (others.length === 0) break;
    const reach = await markReach(repository, [candidate], others);
    if (reach.marks.of(repository.commit(candidate)) & RIGHT) bases = others;
  }
  const own: Fork["own"] = [new CommitSet(), new CommitSet()];
  for (const commit of marks.marked) {
    const bits = marks.of(commit);
    if (bits === LEFT || bits === RIGHT) own[bits - 1].add(commit);
  }
  return { bases, own };
}
