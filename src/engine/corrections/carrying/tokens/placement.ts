import type { Run } from "../../../lineage/runs/runs.js";
import type { Syntax } from "../../../syntax/syntax.js";
import type { Region } from "../../../text/lines.js";
import { widthOf } from "../../../words/text.js";
import { type Alignment, NONE } from "./alignment.js";

/** A line that kept fewer of its words is another line, and an edit to the old one says nothing about it. */
const KEPT_WORDS = 0.5;

/** The mover's tokens that an edit replaces. */
export interface Placement {
  start: number;
  end: number;
  /** Whether the mover has the same neighbour there as the ancestor had. */
  keepsBefore: boolean;
  keepsAfter: boolean;
}

/** Whether changes on the two sides of a gap are changes to different things. */
function isFence(syntax: Syntax, at: number): boolean {
  const [before, after] = [syntax.tokens[at - 1], syntax.tokens[at]];
  return !before || /[\n,;]/.test(syntax.gap(at)) || (before.kind === "text") !== (after.kind === "text");
}

/** Finds the editor's edits their places among the mover's tokens. */
export class Placer {
  readonly #ancestor: Syntax;
  readonly #moved: Syntax;

  constructor(
    readonly moves: Alignment,
    readonly edited: Syntax,
  ) {
    [this.#ancestor, this.#moved] = [moves.a, moves.b];
  }

  /** "made" if there is nothing left to do, and undefined if the mover changed the same tokens or those beside them. */
  place(edit: Region, run: Run | undefined): Placement | "made" | undefined {
    const found = edit.aStart < edit.aEnd ? this.#ofReplaced(edit) : this.#ofAdded(edit, run);
    if (this.#isMade(edit)) return "made";
    if (!found) return this.#onlyChangesBlankLines(edit) ? "made" : undefined;
    const isWithinLine = edit.aStart < edit.aEnd || !this.edited.startsLine(edit.bStart);
    const lines = isWithinLine ? [Math.min(edit.aStart, edit.aEnd - 1), edit.aEnd - 1] : [];
    return lines.every((token) => this.#keepsLineOf(token)) ? found : undefined;
  }

  /** Whether new statements come right after a block that only the mover has, or lacks, so that they fit in it or below it. */
  meetsNewBlock({ aStart, aEnd, bStart, bEnd }: Region): boolean {
    const before = this.moves.forward[aStart - 1] ?? NONE;
    if (aStart < aEnd || bStart === bEnd || before === NONE) return false;
    return this.#ancestor.blocksEndedBy(aStart - 1) !== this.#moved.blocksEndedBy(before);
  }

  /** Whether the mover changed nothing but layout in these tokens of the ancestor. */
  isIntact(first: number, end: number): boolean {
    const { moves } = this;
    for (let at = first; at < end; at++) {
      if (moves.forward[at] === NONE || moves.forward[at] !== moves.forward[first] + at - first) return false;
      if (at > first && !moves.keepsPlace(at)) return false;
    }
    return true;
  }

  /** Whether the mover has just the editor's tokens there, in the same shape, between the same neighbours. */
  hasEditorsTokens({ aStart, aEnd, bStart, bEnd }: Region): boolean {
    const { forward } = this.moves;
    const [before, after] = [aStart > 0 ? forward[aStart - 1] : -1, forward[aEnd]];
    if ((before === NONE && aStart > 0) || after === NONE || after - before - 1 !== bEnd - bStart) return false;
    const shift = before + 1 - bStart;
    return this.edited.tokens.slice(bStart, bEnd).every(({ key, role, anchor }, at) => {
      const theirs = this.#moved.tokens[before + 1 + at];
      const isAnchored = anchor < bStart ? theirs.anchor <= before : theirs.anchor === anchor + shift;
      return key === theirs.key && role === theirs.role && isAnchored;
    });
  }

  /** New tokens at the start of one of the mover's lines, where git merges them. */
  placeOn(edit: Region, line: number): Placement | undefined {
    const start = this.#moved.firstOn(line);
    const found = edit.aStart === edit.aEnd ? this.#fenced(edit, start, start) : undefined;
    return found?.keepsBefore || found?.keepsAfter ? found : undefined;
  }

  #placement({ aStart, aEnd }: Region, start: number, end: number): Placement {
    const { forward } = this.moves;
    const keepsBefore = aStart === 0 ? start === 0 : start > 0 && forward[aStart - 1] === start - 1;
    return { start, end, keepsBefore, keepsAfter: forward[aEnd] === end };
  }

  /** A change may lie beside one of the mover's only across a fence. */
  #fenced(edit: Region, start: number, end: number): Placement | undefined {
    const found = this.#placement(edit, start, end);
    const isApart = (ours: number, theirs: number): boolean =>
      isFence(this.edited, ours) && isFence(this.#moved, theirs);
    return (found.keepsBefore || isApart(edit.bStart, start)) && (found.keepsAfter || isApart(edit.bEnd, end))
      ? found
      : undefined;
  }

  #ofReplaced(edit: Region): Placement | undefined {
    const { forward } = this.moves;
    if (!this.isIntact(edit.aStart, edit.aEnd)) return undefined;
    return this.#fenced(edit, forward[edit.aStart], forward[edit.aEnd - 1] + 1);
  }

  #ofAdded(edit: Region, run: Run | undefined): Placement | undefined {
    const { forward, backward } = this.moves;
    const { tokens } = this.#ancestor;
    const at = edit.aStart;
    if (forward[at] !== NONE && this.#placement(edit, forward[at], forward[at]).keepsBefore)
      return this.#placement(edit, forward[at], forward[at]);
    const nearest = (from: number, step: 1 | -1): number => {
      for (let token = from; tokens[token] && tokens[token].line === tokens[from].line; token += step)
        if (forward[token] !== NONE) return this.#keepsLineOf(token) ? forward[token] : NONE;
      return NONE;
    };
    let [before, after] = [nearest(at - 1, -1), nearest(at, 1)];
    const moved = this.#moved;
    const isLast = run !== undefined && tokens[at].line >= run.aEnd;
    const isFirst = run !== undefined && (at === 0 || tokens[at - 1].line < run.aStart);
    if (isLast && before !== NONE) after = moved.firstOn(moved.tokens[before].line + 1);
    else if (isFirst && after !== NONE) before = moved.firstOn(moved.tokens[after].line) - 1;
    else if (before === NONE || after === NONE) return undefined;
    // The mover changed an end of a line here. With any more lines than before, both sides added some.
    const breaks: number[] = [];
    for (let token = before + 1; token <= after && breaks.length < 2; token++)
      if (moved.startsLine(token)) breaks.push(token);
    if (breaks.length !== 1) return undefined;
    const [place] = breaks;
    if (edit.bStart < edit.bEnd && (isLast || isFirst)) {
      const other = isLast ? place : place - 1;
      const isInBlock = other >= 0 && moved.tokens[place].line === moved.tokens[place - 1]?.line + 1;
      const depth = (syntax: Syntax, token: number): number => widthOf(syntax.lineBefore(token));
      const goesOn = (): boolean =>
        isLast
          ? depth(moved, place) - depth(moved, before) >=
            depth(this.edited, edit.bStart) - depth(this.#ancestor, at - 1)
          : depth(moved, place - 1) >= depth(moved, place);
      const isWord = /\w/.test(moved.tokens[other]?.text ?? "") || (!isLast && other >= 0);
      if (isInBlock && isWord && backward[other] === NONE && goesOn()) return undefined;
    }
    return this.#fenced(edit, place, place);
  }

  #isMade({ aStart, aEnd, bStart, bEnd }: Region): boolean {
    const { forward, backward } = this.moves;
    const moved = this.#moved;
    const length = bEnd - bStart;
    if (aEnd - aStart + length === 0 || forward.subarray(aStart, aEnd).some((token) => token !== NONE)) return false;
    const [before, after] = [forward[aStart - 1] ?? NONE, forward[aEnd]];
    const starts = [...(before === NONE ? [] : [before + 1]), ...(after === NONE ? [] : [after - length])];
    return starts.some((start) => {
      const isNew = (at: number): boolean =>
        backward[start + at] === NONE && moved.tokens[start + at].key === this.edited.tokens[bStart + at].key;
      if (!Array.from({ length }, (_, at) => at).every(isNew) || start + length >= moved.tokens.length) return false;
      const { keepsBefore, keepsAfter } = this.#placement({ aStart, aEnd, bStart, bEnd }, start, start + length);
      const isWhole = (ours: number, theirs: number): boolean =>
        aStart === aEnd && this.edited.startsLine(ours) && moved.startsLine(theirs);
      const hasSameShape = (at: number): boolean =>
        at === 0 || moved.tokens[start + at].role === this.edited.tokens[bStart + at].role;
      return (
        (keepsBefore || isWhole(bStart, start)) &&
        (keepsAfter || isWhole(bEnd, start + length)) &&
        Array.from({ length }, (_, at) => at).every(hasSameShape)
      );
    });
  }

  #onlyChangesBlankLines({ aStart, aEnd, bStart, bEnd }: Region): boolean {
    const plain = (gap: string): string => gap.replace(/[ \t\n]*\n/g, "\n");
    return aStart === aEnd && bStart === bEnd && plain(this.#ancestor.gap(aStart)) === plain(this.edited.gap(bStart));
  }

  #keepsLineOf(token: number): boolean {
    const ancestor = this.#ancestor;
    const line = ancestor.tokens[Math.max(token, 0)].line;
    let [words, kept] = [0, 0];
    for (let at = ancestor.firstOn(line); at < ancestor.firstOn(line + 1); at++) {
      if (!/[\w\x80-\xff]/.test(ancestor.tokens[at].text)) continue;
      words++;
      if (this.moves.forward[at] !== NONE) kept++;
    }
    return kept >= KEPT_WORDS * words;
  }
}
