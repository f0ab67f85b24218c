import type { LoadedCommit } from "../objects/repository.js";

/** A few bits for each commit of one repository. A walk through a long history sets and reads millions. */
export class CommitMarks {
  /** The commits that have any, in the order in which they got their first. */
  readonly marked: LoadedCommit[] = [];
  #bits = new Uint8Array(64);

  of({ index }: LoadedCommit): number {
    return index < this.#bits.length ? this.#bits[index] : 0;
  }

  /** Whether any of the bits is new. */
  add(commit: LoadedCommit, bits: number): boolean {
    const old = this.of(commit);
    if ((old & bits) === bits) return false;
    if (commit.index >= this.#bits.length) {
      const larger = new Uint8Array(2 * commit.index);
      larger.set(this.#bits);
      this.#bits = larger;
    }
    if (old === 0) this.marked.push(commit);
    this.#bits[commit.index] = old | bits;
    return true;
  }
}

export class CommitSet {
  readonly #marks = new CommitMarks();

  constructor(commits: readonly LoadedCommit[] = []) {
    for (const commit of commits) this.add(commit);
  }

  /** In the order in which they were added. */
  get all(): readonly LoadedCommit[] {
    return this.#marks.marked;
  }

  get size(): number {
    return this.all.length;
  }

  has(commit: LoadedCommit): boolean {
    return this.#marks.of(commit) !== 0;
  }

  add(commit: LoadedCommit): void {
    this.#marks.add(commit, 1);
  }
}
