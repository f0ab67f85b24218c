import { type Atom, keysOf, substanceOf } from "../../syntax/substance.js";
import { diffStrings } from "../../text/diff.js";
import type { Region } from "../../text/lines.js";
import { type Text, widthOf } from "../../words/text.js";
import { type Evidence, seen } from "../evidence.js";
import { touching } from "../runs/gits-view.js";
import type { Match, Target } from "../runs/matches.js";

/** One line may differ by a comma that a new item brought. Two or more were laid out anew. */
export const BLOCK = 2;

/** Some of the ancestor's lines. With none, the place between two. */
export type Stretch = Pick<Region, "aStart" | "aEnd">;

/** What the mover did to a file that stayed where it was, with its changes of layout told apart from the rest. */
export class Relayout {
  /** The ancestor's lines that kept their words, for those that have any. */
  readonly matches: Match[] = [];
  /** How many lines changed in layout alone, and how many were changed, added or removed. */
  readonly relaid: number;
  readonly changed: number;
  /** What git's hunks would be, had the mover kept the layout. */
  readonly #changes: Stretch[] = [];
  /** Where the mover added lines. Those that open or close a block around a neighbour are not in its way. */
  readonly #additions: Stretch[] = [];
  /** For each line, how many of those above it are relaid. */
  readonly #relaidAbove: Int32Array;
  readonly #share: number;

  constructor(
    readonly ancestor: Text,
    readonly own: Target,
    readonly gitsHunks: readonly Region[],
  ) {
    const [before, after] = [ancestor, own.text].map(({ lines }) => substanceOf(lines));
    const hunks = diffStrings(keysOf(before), keysOf(after)).map((hunk, at, all) =>
      slidToLines(hunk, hunk.aStart - (all[at - 1]?.aEnd ?? 0), before, after),
    );
    const isChanged = new Uint8Array(ancestor.lines.length);
    let [added, lost] = [0, 0];
    for (const hunk of hunks) {
      const lines = this.#note(hunk, before, after);
      if (lines) isChanged.fill(1, lines.aStart, lines.aEnd);
      else added += after[hunk.bEnd - 1].line - after[hunk.bStart].line + 1;
      lost += hunk.aEnd - hunk.aStart;
    }
    this.#match(before, after, hunks, isChanged);
    const isRelaid = new Uint8Array(isChanged.length);
    for (const { aStart, aEnd } of gitsHunks) isRelaid.fill(1, aStart, aEnd);
    const isFilled = new Uint8Array(isChanged.length);
    for (const { line } of before) isFilled[line] = 1;
    this.#relaidAbove = new Int32Array(isChanged.length + 1);
    for (const [line, changed] of isChanged.entries())
      this.#relaidAbove[line + 1] = this.#relaidAbove[line] + (isRelaid[line] & isFilled[line] & (changed ^ 1));
    this.relaid = this.#relaidAbove[isChanged.length];
    this.changed = isChanged.reduce((sum, changed) => sum + changed, added);
    this.#share = before.length > 0 ? 1 - lost / before.length : 0;
  }

  /** Whether the file as a whole was laid out anew, whatever else was done to it. */
  get isThorough(): boolean {
    return this.relaid > BLOCK * Math.max(1, this.changed);
  }

  get evidence(): Evidence[] {
    const lines = this.relaid === 1 ? "one of its lines" : `${this.relaid} of its lines`;
    const text =
      this.changed === 0
        ? "none of its words changed"
        : `${lines} changed in layout alone, and ${this.changed} in other ways`;
    return [seen("path"), { kind: "content", share: this.#share, text }];
  }

  /** How many lines are in git's conflict with an edit for their layout alone. */
  relaidAt({ aStart, aEnd }: Stretch): number {
    return touching(this.gitsHunks, aStart, aEnd).reduce(
      (sum, hunk) => sum + this.#relaidAbove[hunk.aEnd] - this.#relaidAbove[hunk.aStart],
      0,
    );
  }

  /**
   * For an edit that git stops at only because of the layout: the lines that a parser must find intact to bear that
   * out. Undefined if the edit would conflict anyway. `hunk` is the one of git's that it is a piece of.
   */
  groundsFor(edit: Stretch, hunk: Stretch = edit): Stretch | undefined {
    const { aStart, aEnd } = edit;
    const meets = (some: readonly Stretch[], start: number, end: number): boolean =>
      touching(some, start, end).length > 0;
    if (meets(this.#changes, aStart, aEnd) || (aEnd - aStart > 1 && meets(this.#additions, aStart + 1, aEnd - 1)))
      return undefined;
    if (this.isThorough || this.relaidAt(hunk) >= BLOCK) return edit;
    const hunks = touching(this.gitsHunks, hunk.aStart, hunk.aEnd);
    const isPure = hunks.every((met) => !meets(this.#changes, met.aStart, met.aEnd));
    if (!isPure || (this.relaidAt(hunk) === 0 && this.changed > 0)) return undefined;
    return {
      aStart: Math.max(0, Math.min(aStart, hunks[0]?.aStart ?? aStart) - 1),
      aEnd: Math.max(aEnd, hunks.at(-1)?.aEnd ?? aEnd) + 1,
    };
  }

  /** Records one change of substance. Returns the ancestor's lines that it changes, unless it only adds lines. */
  #note({ aStart, aEnd, bStart, bEnd }: Region, before: readonly Atom[], after: readonly Atom[]): Stretch | undefined {
    const joinsAbove = bStart < bEnd && after[bStart - 1]?.line === after[bStart].line;
    const joinsBelow = bStart < bEnd && after[bEnd]?.line === after[bEnd - 1].line;
    const [above, below] = [before[aStart - 1]?.line ?? -1, before[aEnd]?.line ?? this.ancestor.lines.length];
    if (aStart < aEnd || above === below || joinsAbove || joinsBelow) {
      const first = aStart < aEnd ? before[aStart].line : joinsAbove || above === below ? above : below;
      const lines = { aStart: first, aEnd: (aStart < aEnd ? before[aEnd - 1].line : joinsBelow ? below : first) + 1 };
      this.#changes.push(lines);
      return lines;
    }
    const { lines } = this.own.text;
    // The middle of a line is touched only by an edit to that line. New lines at the same place are the merger's to refuse.
    const sides = [
      { place: above + 0.5, kept: after[bStart - 1], added: after[bStart] },
      { place: below + 0.5, kept: after[bEnd], added: after[bEnd - 1] },
    ];
    for (const { place, kept, added } of sides) {
      if (!kept) continue;
      const isApart = Math.abs(kept.line - added.line) > 1;
      const isFrame = widthOf(lines[added.line]) < widthOf(lines[kept.line]);
      if (!isApart && !isFrame) this.#changes.push({ aStart: place, aEnd: place });
    }
    this.#additions.push({ aStart: above + 1, aEnd: below });
    return undefined;
  }

  #match(before: readonly Atom[], after: readonly Atom[], hunks: readonly Region[], isChanged: Uint8Array): void {
    const { ancestor, own: target } = this;
    let [a, b] = [0, 0];
    for (const { aStart, aEnd, bEnd } of [...hunks, { aStart: before.length, aEnd: 0, bEnd: 0 }]) {
      for (; a < aStart; a++, b++) {
        const { line, word } = before[a];
        if (word !== 0 || isChanged[line]) continue;
        const [start, end] = [ancestor.lineStarts[line], ancestor.lineStarts[line + 1]];
        const to = target.text.lineStarts[after[b].line] + after[b].word;
        this.matches.push({ target, line, start, end, to, fresh: false, gain: end - start, previous: undefined });
      }
      [a, b] = [aEnd, bEnd];
    }
  }
}

/** A diff pushes what was added or removed as far down as it goes, which may be the middle of a line. */
function slidToLines(hunk: Region, room: number, before: readonly Atom[], after: readonly Atom[]): Region {
  const adds = hunk.aStart === hunk.aEnd;
  if (!adds && hunk.bStart < hunk.bEnd) return hunk;
  const [atoms, start, end] = adds ? [after, hunk.bStart, hunk.bEnd] : [before, hunk.aStart, hunk.aEnd];
  const startsLine = (at: number): boolean => atoms[at - 1]?.line !== atoms[at]?.line;
  let up = 0;
  while (!startsLine(start - up) && up < room && atoms[start - up - 1].key === atoms[end - up - 1].key) up++;
  if (!startsLine(start - up) || !startsLine(end - up)) return hunk;
  return { aStart: hunk.aStart - up, aEnd: hunk.aEnd - up, bStart: hunk.bStart - up, bEnd: hunk.bEnd - up };
}
