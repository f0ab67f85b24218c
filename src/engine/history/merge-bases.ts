import type { Commit } from "../objects/commit.js";
import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";

const LEFT = 1;
const RIGHT = 2;
const BOTH = LEFT | RIGHT;
/** Behind a common commit that is already known. */
const BEHIND = 4;

/** Newest first; commits of one second come out in the order in which they went in. */
class NewestFirst {
  readonly #commits: Commit[] = [];

  get waiting(): readonly Commit[] {
    return this.#commits;
  }

  add(commit: Commit): void {
    let low = 0;
    for (let high = this.#commits.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.#commits[middle].time < commit.time) low = middle + 1;
      else high = middle;
    }
    this.#commits.splice(low, 0, commit);
  }

  take(): Commit {
    return this.#commits.pop() as Commit;
  }
}

interface Reach {
  marks: Map<ObjectId, number>;
  /** Holds every merge base, and with skewed clocks perhaps some of their ancestors. */
  common: Commit[];
}

/** Walks back from both sets of tips, marking who reaches each commit, until only shared history is left. */
async function markReach(
  repository: Repository,
  left: readonly ObjectId[],
  right: readonly ObjectId[],
): Promise<Reach> {
  const marks = new Map<ObjectId, number>();
  const queue = new NewestFirst();
  const markOf = (id: ObjectId): number => marks.get(id) ?? 0;
  const mark = (id: ObjectId, bits: number): void => {
    if ((markOf(id) & bits) === bits) return;
    marks.set(id, markOf(id) | bits);
    queue.add(repository.commit(id));
  };
  await repository.loadCommits([...left, ...right]);
  for (const id of left) mark(id, LEFT);
  for (const id of right) mark(id, RIGHT);

  const common = new Set<Commit>();
  while (queue.waiting.some(({ id }) => !(markOf(id) & BEHIND))) {
    const commit = queue.take();
    let bits = markOf(commit.id);
    if (bits === BOTH) {
      common.add(commit);
      bits |= BEHIND;
    }
    if (!commit.parents.every((id) => repository.hasCommit(id))) {
      await repository.loadCommits([commit, ...queue.waiting].flatMap(({ parents }) => parents));
    }
    for (const parent of commit.parents) mark(parent, bits);
  }
  return { marks, common: [...common].filter(({ id }) => !(markOf(id) & BEHIND)) };
}

export interface Fork {
  /** Newest first, as `git merge-base --all` lists them. */
  bases: ObjectId[];
  /** The commits that only the left tips reach, and those that only the right tips reach. */
  own: [Set<ObjectId>, Set<ObjectId>];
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
    if ((reach.marks.get(candidate) ?? 0) & RIGHT) bases = others;
  }
  const own: Fork["own"] = [new Set(), new Set()];
  for (const [id, bits] of marks) if (bits === LEFT || bits === RIGHT) own[bits - 1].add(id);
  return { bases, own };
}
