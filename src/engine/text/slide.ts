import { type MarkedLines, slice } from "./lines.js";
import { markByMyers } from "./myers.js";

/**
 * The run of changed lines, often empty, between two unchanged ones.
 * Unchanged lines pair up in order, so the nth gap of one file faces the nth gap of the other.
 */
class Gap {
  start = 0;
  end = 0;
  readonly #lines: Int32Array;
  readonly #changed: Uint8Array;

  constructor({ lines, changed }: MarkedLines) {
    this.#lines = lines;
    this.#changed = changed;
    this.#growDown();
  }

  get size(): number {
    return this.end - this.start;
  }

  get isLast(): boolean {
    return this.end === this.#lines.length;
  }

  goToNext(): void {
    this.start = ++this.end;
    this.#growDown();
  }

  goToPrevious(): void {
    this.end = --this.start;
    this.#growUp();
  }

  /** Moves the changed lines up by one where that describes the same change, joining any that they then touch. */
  slideUp(facing: Gap): boolean {
    if (this.start === 0 || this.#lines[this.start - 1] !== this.#lines[this.end - 1]) return false;
    this.#changed[--this.start] = 1;
    this.#changed[--this.end] = 0;
    this.#growUp();
    facing.goToPrevious();
    return true;
  }

  slideDown(facing: Gap): boolean {
    if (this.isLast || this.#lines[this.start] !== this.#lines[this.end]) return false;
    this.#changed[this.start++] = 0;
    this.#changed[this.end++] = 1;
    this.#growDown();
    facing.goToNext();
    return true;
  }

  #growUp(): void {
    while (this.start > 0 && this.#changed[this.start - 1]) this.start--;
  }

  #growDown(): void {
    while (this.end < this.#lines.length && this.#changed[this.end]) this.end++;
  }
}

function settle(gap: Gap, facing: Gap): void {
  let metChange: boolean;
  let sizeBefore: number;
  do {
    sizeBefore = gap.size;
    while (gap.slideUp(facing));
    metChange = facing.size > 0;
    while (gap.slideDown(facing)) metChange ||= facing.size > 0;
  } while (gap.size !== sizeBefore);
  if (metChange) while (facing.size === 0 && gap.slideUp(facing));
}

/** Slides each of a file's changes as far down as it goes, or to the lowest place where it faces a change. */
export function slideChanges(file: MarkedLines, other: MarkedLines, rediff: boolean): void {
  const gap = new Gap(file);
  const facing = new Gap(other);
  for (;;) {
    const { start, end } = gap;
    if (gap.size > 0) settle(gap, facing);
    if (rediff && facing.size > 0 && (gap.start !== start || gap.end !== end)) {
      const hunk = [slice(file, gap.start, gap.end), slice(other, facing.start, facing.end)];
      for (const { changed } of hunk) changed.fill(0);
      markByMyers(hunk[0], hunk[1]);
    }
    if (gap.isLast) return;
    gap.goToNext();
    facing.goToNext();
  }
}
