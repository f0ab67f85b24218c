import { endInTarget } from "../../../lineage/runs/matches.js";
import type { Run } from "../../../lineage/runs/runs.js";
import type { Path } from "../../../objects/path.js";
import { isCommentLine, mayOpenString } from "../../../syntax/line-patterns.js";
import { withoutMark } from "../../../syntax/read-syntax.js";
import type { Region } from "../../../text/lines.js";
import {
  endedWith,
  indentOf,
  isBlank,
  MID_PARAGRAPH,
  type Text,
  widthOf,
  withoutSpacing,
} from "../../../words/text.js";
import { namesIn } from "../versions.js";
import { indentationOf, type Sample } from "./indentation.js";
import { type LinePair, pairLines } from "./line-pairs.js";

/** The editor's lines in place of some of the ancestor's. */
export interface Replacement {
  aStart: number;
  aEnd: number;
  lines: readonly string[];
}

/** New lines for a stretch of one side's file. */
export interface Splice {
  path: Path;
  start: number;
  end: number;
  lines: readonly string[];
  /** Set when `lines` conflict with the stretch: what the ancestor had there. */
  ancestor?: readonly string[];
  /** The lines also say whether the file ends in a line break. */
  exact?: boolean;
  /** Why the lines conflict, where they do not show it. */
  note?: string;
}

/** The changes that meet in one stretch of a run, and what they come to. */
export interface Merged<Piece> {
  pieces: Piece[];
  /** The ancestor's lines there, and the editor's that the splice has. */
  region: Region;
  splice: Splice;
}

type Piece = Replacement & { edit: Region; isTorn?: boolean };

/** Conflicts with no more lines than this between them read better as one. */
export const JOINED_GAP = 8;

const withLf = (line: string): string => endedWith(withoutMark(line), "\n");
const bare = (lines: readonly string[]): string => withoutSpacing(lines.join(""));
const content = (lines: readonly string[]): string =>
  lines
    .filter((line) => !isBlank(line))
    .map((line) => withLf(line).replace(/^[ \t]+/, ""))
    .join("");

/** One line in which the mover changed only the margins, and the editor only what lies between them. */
function lineFor(ancestor: string, moved: string, edited: string): string | undefined {
  const [old, theirs, ours] = [ancestor, moved, edited].map((line) => {
    const indent = indentOf(line);
    let end = line.length - 1;
    while (end > indent.length && " \t".includes(line[end - 1])) end--;
    return { indent, text: line.slice(indent.length, end), trail: line.slice(end) };
  });
  if (old.text === "" || ours.text === "" || theirs.text !== old.text || ours.indent !== old.indent) return undefined;
  return theirs.indent + ours.text + (ours.trail === old.trail ? theirs : ours).trail;
}

/** Lines that have just the same words on both sides are paired as they are, and those between them by their tokens. */
function pairsOf(source: Text, run: Run): LinePair[] {
  const { text } = run.target;
  const pairs: LinePair[] = [];
  let [aStart, bStart] = [run.aStart, run.bStart];
  for (const match of run.matches) {
    const line = text.lineOf(match.to);
    const isWhole =
      match.end - match.start === source.wordsIn(match.line) &&
      match.to === text.lineStarts[line] &&
      endInTarget(match) === text.lineStarts[line + 1];
    const ending = (of: string): string => withoutSpacing(of).replace(/[;,]$/, "").replaceAll("'", '"');
    if (!isWhole || match.line < aStart || line < bStart) continue;
    // A formatter may have put this line's brackets on lines of their own.
    if (source.lines[match.line] !== text.lines[line] && ending(source.lines[match.line]) !== ending(text.lines[line]))
      continue;
    if (aStart < match.line || bStart < line)
      pairLines(source.lines, text.lines, { aStart, aEnd: match.line, bStart, bEnd: line }, pairs);
    pairs.push({ aStart: match.line, aEnd: match.line + 1, bStart: line, bEnd: line + 1, linked: true });
    [aStart, bStart] = [match.line + 1, line + 1];
  }
  return pairLines(source.lines, text.lines, { aStart, aEnd: run.aEnd, bStart, bEnd: run.bEnd }, pairs);
}

/** Merges the editor's changes to one run into the mover's version of it, as whole lines. */
export class RunMerger {
  readonly #pairs: LinePair[];
  readonly #target: Text;
  readonly #reindenter: ReturnType<typeof indentationOf>;
  #replaced: Set<string> | undefined;

  constructor(
    readonly source: Text,
    readonly run: Run,
  ) {
    this.#target = run.target.text;
    this.#pairs = pairsOf(source, run);
    this.#reindenter = indentationOf(
      this.#pairs.flatMap((pair) =>
        pair.linked ? [this.#sampleOf(pair)] : this.#target.wordsIn(pair.bStart, pair.bEnd) > 0 ? [undefined] : [],
      ),
    );
  }

  /** Whether the mover removed one of the run's lines and put nothing there. */
  hasDropped(line: number): boolean {
    const pair = this.#pairs[this.#indexAfter(line)];
    return pair.bStart === pair.bEnd && !isBlank(this.source.lines[line]);
  }

  /** Where the mover has one of the run's lines, or would have. */
  placeOf(line: number): number {
    return this.#pairs[this.#indexAfter(line)].bStart;
  }

  /** A conflict between a change near the run, and what the mover has at some place in the target. */
  dispute(change: Replacement, start: number, end: number): Splice {
    const adapted = this.#adapter(this.#reindenter(this.#referenceFor(change, change.lines)));
    const ancestor = this.source.lines.slice(change.aStart, change.aEnd);
    return {
      path: this.run.target.path,
      start,
      end,
      lines: change.lines.map(adapted),
      ancestor: ancestor.map(adapted),
    };
  }

  /** Whether the mover had this name taken out of a line that it kept. `code` has the ancestor's lines. */
  hasReplaced(name: string, code: readonly string[]): boolean {
    this.#replaced ??= new Set(
      this.#pairs
        .filter(({ linked, aStart, bStart }) => linked && this.source.lines[aStart] !== this.#target.lines[bStart])
        .flatMap(({ aStart, aEnd }) => namesIn(code.slice(aStart, aEnd))),
    );
    return this.#replaced.has(name);
  }

  /**
   * `changes` are in order, and reach beyond the run by blank lines at most. Unless the result `isChecked` by a parser,
   * lines that may be harmed by another indentation are a conflict.
   */
  merge<P extends Piece>(changes: readonly P[], isBarred: (piece: P) => boolean, isChecked: boolean): Merged<P>[] {
    const groups: { pieces: P[]; region: Region }[] = [];
    for (const change of changes) {
      const region = this.#regionOf(change);
      const last = groups.at(-1);
      const reach = change.isTorn ? JOINED_GAP : 0;
      if (last && (region.aStart < last.region.aEnd + reach || region.bStart < last.region.bEnd)) {
        last.pieces.push(change);
        last.region.aEnd = Math.max(last.region.aEnd, region.aEnd);
        last.region.bEnd = Math.max(last.region.bEnd, region.bEnd);
      } else groups.push({ pieces: [change], region });
    }
    return groups.map(({ pieces, region }) => {
      const [first, last] = [pieces[0], pieces[pieces.length - 1]];
      const bStart = first.edit.bStart - Math.max(0, first.aStart - region.aStart);
      const bEnd = last.edit.bEnd + Math.max(0, region.aEnd - last.aEnd);
      const splice = this.#splice(pieces, region, pieces.some(isBarred), isChecked);
      return { pieces, region: { ...region, bStart, bEnd }, splice };
    });
  }

  #sampleOf({ aStart, bStart }: Region): Sample {
    return [this.source.lines[aStart], this.#target.lines[bStart]];
  }

  /** The first pair that ends below a line. */
  #indexAfter(line: number): number {
    let [low, high] = [0, this.#pairs.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#pairs[middle].aEnd > line) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The lines of both versions that a change has to be merged with. */
  #regionOf(change: Replacement): Region {
    const { run, source } = this;
    const pairs = this.#pairs;
    const [start, end] = [Math.max(change.aStart, run.aStart), Math.min(change.aEnd, run.aEnd)];
    let first = this.#indexAfter(start);
    let last = start < end ? this.#indexAfter(end - 1) : first;
    const point = (line: number): Region => ({ aStart: start, aEnd: start, bStart: line, bEnd: line });
    if (start >= end && !(pairs[first]?.aStart < start)) {
      // New lines between two pairs. They meet whatever the mover added or rewrote right there.
      const hasText = ({ aStart, aEnd, bStart, bEnd, linked }: LinePair): boolean =>
        !linked && bare([...source.lines.slice(aStart, aEnd), ...this.#target.lines.slice(bStart, bEnd)]) !== "";
      const isNear = (pair: LinePair | undefined): boolean => pair !== undefined && hasText(pair);
      const [above, below] = [isNear(pairs[first - 1]), isNear(pairs[first])];
      if (!above && !below) return point(pairs[first]?.bStart ?? run.bEnd);
      [first, last] = [above ? first - 1 : first, below ? first : first - 1];
    }
    const region = {
      aStart: pairs[first].aStart,
      aEnd: pairs[last].aEnd,
      bStart: pairs[first].bStart,
      bEnd: pairs[last].bEnd,
    };
    return this.#withBlankEdges(region, change);
  }

  /** A function that is deleted takes the blank lines beside it along, on whichever side the target has them. */
  #withBlankEdges(region: Region, change: Replacement): Region {
    const { lines } = this.#target;
    let [above, below] = [Math.max(0, region.aStart - change.aStart), Math.max(0, change.aEnd - region.aEnd)];
    let { bStart, bEnd } = region;
    const wanted = { aStart: region.aStart - above, aEnd: region.aEnd + below };
    for (; below > 0 && bEnd < lines.length && isBlank(lines[bEnd]); below--) bEnd++;
    if (change.lines.length === 0) [above, below] = [above + below, 0];
    for (; above > 0 && bStart > 0 && isBlank(lines[bStart - 1]); above--) bStart--;
    for (; above > 0 && change.lines.length === 0 && bEnd < lines.length && isBlank(lines[bEnd]); above--) bEnd++;
    return { ...wanted, bStart, bEnd };
  }

  /** Gives a line the target's indentation and ending. */
  #adapter(reindent: (indent: string) => string): (line: string) => string {
    const { ending } = this.#target;
    return (line) =>
      endedWith(isBlank(line) ? line : withoutMark(line).replace(/^[ \t]*/, (indent) => reindent(indent)), ending);
  }

  #splice(changes: readonly Replacement[], region: Region, isBarred: boolean, isChecked: boolean): Splice {
    const { lines } = this.source;
    const ancestor = lines.slice(region.aStart, region.aEnd).map(withLf);
    const moved = this.#target.lines.slice(region.bStart, region.bEnd).map(withLf);
    const edited = [
      ...changes.flatMap((change, at) => [
        ...lines.slice(at > 0 ? changes[at - 1].aEnd : region.aStart, change.aStart),
        ...change.lines,
      ]),
      ...lines.slice(changes[changes.length - 1].aEnd, region.aEnd),
    ].map(withLf);
    const reference = this.#referenceFor(region, edited);
    const reindent = this.#reindenter(reference);
    const adapted = this.#adapter(reindent);
    const place = { path: this.run.target.path, start: region.bStart, end: region.bEnd };

    const isMade =
      content(edited) !== content(ancestor) &&
      (content(moved) === content(edited) || this.#isBeside(region, ancestor, edited));
    if (isMade) return { ...place, end: place.start, lines: [] };
    const rewritten =
      [ancestor, moved, edited].every(({ length }) => length === 1) && lineFor(ancestor[0], moved[0], edited[0]);
    if (rewritten && !isBarred) return { ...place, lines: [endedWith(rewritten, this.#target.ending)] };
    const isCommentedOut = reference !== undefined && !isCommentLine(reference[0]) && isCommentLine(reference[1]);
    const fits =
      !isBarred &&
      !isCommentedOut &&
      !this.#meetsNewEdge(region) &&
      content(moved) === content(ancestor) &&
      (isChecked || this.#shiftsEvenly(region, edited, reference, reindent));
    return { ...place, lines: edited.map(adapted), ancestor: fits ? undefined : ancestor.map(adapted) };
  }

  /** Whether the lines at and around an edit all changed their indentation alike, and the editor's can do so too. */
  #shiftsEvenly(
    region: Region,
    edited: readonly string[],
    reference: Sample | undefined,
    reindent: (indent: string) => string,
  ): boolean {
    const [first, last] = [
      this.#indexAfter(this.source.filledAbove(region.aStart)),
      this.#indexAfter(this.source.filledFrom(region.aEnd)),
    ];
    const around = this.#pairs.slice(first, last + 1).filter(({ linked }) => linked);
    const isWhole = ({ aStart, aEnd, bStart, bEnd }: Region): boolean => aEnd - aStart === bEnd - bStart;
    const isEven = ([before, after]: Sample): boolean => reindent(indentOf(before)) === indentOf(after);
    if (!around.every((pair) => isWhole(pair) && isEven(this.#sampleOf(pair)))) return false;
    const lines = edited.filter((line) => !isBlank(line));
    if (lines.every((line) => reindent(indentOf(line)) === indentOf(line))) return true;
    // A tab among spaces may be a recipe's, and a line at the margin a string's.
    const mixes = (indent: string): boolean => indent.includes("\t") && indent.includes(" ");
    const isHarmed = (line: string): boolean =>
      mayOpenString(line) ||
      (mixes(reindent(indentOf(line))) && !mixes(indentOf(line))) ||
      (widthOf(line) === 0 && widthOf(reference?.[0] ?? "") > 0);
    return !lines.some(isHarmed);
  }

  /** Whether new lines at an end of the run meet some that the mover put there, in the same block. */
  #meetsNewEdge({ aStart, aEnd, bStart }: Region): boolean {
    const { run } = this;
    const isNew = (line: number): boolean =>
      this.#target.cutCost(bStart) === MID_PARAGRAPH && this.#target.wordsIn(line) > 0;
    return aStart === aEnd && ((aStart === run.aEnd && isNew(bStart)) || (aStart === run.aStart && isNew(bStart - 1)));
  }

  /** Whether the mover has these new lines already, just outside the run or beyond a blank line. */
  #isBeside({ bStart }: Region, ancestor: readonly string[], edited: readonly string[]): boolean {
    const added = edited.filter((line) => !isBlank(line));
    if (ancestor.length > 0 || namesIn(added).length === 0) return false;
    const target = this.#target;
    const filled = (from: number, step: 1 | -1): string[] => {
      const found: string[] = [];
      for (let at = from; target.lines[at] !== undefined && found.length < added.length; at += step)
        if (!isBlank(target.lines[at])) found.push(target.lines[at]);
      return step > 0 ? found : found.reverse();
    };
    const isThere = [filled(bStart, 1), filled(bStart - 1, -1)].some((found) => content(found) === content(added));
    return isThere && !bare(this.source.lines).includes(bare(added));
  }

  /** The kept line whose change of indentation the editor's lines should share. */
  #referenceFor({ aStart, aEnd }: Omit<Replacement, "lines">, edited: readonly string[]): Sample | undefined {
    const first = this.#indexAfter(aStart);
    const nearest = (from: number, step: 1 | -1): Sample | undefined => {
      for (let at = from; this.#pairs[at]; at += step)
        if (this.#pairs[at].linked) return this.#sampleOf(this.#pairs[at]);
      return undefined;
    };
    const [above, below] = [nearest(first - 1, -1), nearest(first, 1)];
    if (aStart < aEnd || !above || !below) return below ?? above;
    const width = widthOf(edited.find((line) => !isBlank(line)) ?? "");
    return Math.abs(widthOf(below[0]) - width) < Math.abs(widthOf(above[0]) - width) ? below : above;
  }
}
