import { isCloser, isImport, opensType } from "../syntax/line-patterns.js";
import { splitLines } from "../text/lines.js";
import { licenceHeaderLength, wordSequence } from "./words.js";

export const TAB_WIDTH = 4;
const SPACE = 0x20;
const TAB = 0x09;

/** What it costs to have a run begin or end inside a statement, or between two that belong together. */
const TORN = 6;
export const MID_PARAGRAPH = 4;

/** Lines are byte strings, in which `trim` and `\s` would take part of a UTF-8 letter for a space. */
export const withoutSpacing = (line: string): string => line.replace(/[ \t\r\n\f]+/g, "");
/** Their letters and digits alone, which no layout changes. */
export const lettersOf = (lines: readonly string[]): string => lines.join("").replace(/[^\w\x80-\xff]+/g, "");
export const endedWith = (line: string, ending: string): string => line.replace(/\r?\n?$/, ending);
export const isBlank = (line: string): boolean => !/[^ \t\r\n\f]/.test(line);
export const indentOf = (line: string): string => (/^[ \t]*/.exec(line) as RegExpExecArray)[0];
export { isCloser, isImport };

export function widthOf(line: string): number {
  let width = 0;
  for (let at = 0; at < line.length; at++) {
    const code = line.charCodeAt(at);
    if (code !== SPACE && code !== TAB) break;
    width += code === SPACE ? 1 : TAB_WIDTH;
  }
  return width;
}

/** What a line that has text shows of the blocks around it. */
interface Shape {
  width: number;
  closes: boolean;
}

/** How ill a cut fits between two lines that have text, in any language: blank lines and indentation show the blocks. */
function cutCost(above: Shape, below: Shape, blankBetween: boolean): number {
  const depth = Math.min(below.width / 8, 1.5);
  if (below.closes) return above.closes && below.width < above.width ? 2 + depth : TORN;
  if (blankBetween) return below.width > above.width ? 1 + depth : depth;
  if (below.width > above.width) return TORN;
  return below.width < above.width || above.closes ? 1 + depth : MID_PARAGRAPH;
}

/** One version of a file, as lines and as words. Each view is made when it is first needed. */
export class Text {
  #lines: string[] | undefined;
  #sequence: ReturnType<typeof wordSequence> | undefined;
  #cuts: Float32Array | undefined;
  #lineOf: Int32Array | undefined;
  #nextFilled: Int32Array | undefined;
  #lastFilled: Int32Array | undefined;
  #licenceLines: number | undefined;
  #telling: Uint8Array | undefined;
  #tellingWords: number | undefined;

  constructor(readonly data: Buffer) {}

  /** Byte strings, each with its ending. */
  get lines(): readonly string[] {
    this.#lines ??= splitLines(this.data);
    return this.#lines;
  }

  get words(): Int32Array {
    this.#sequence ??= wordSequence(this.data);
    return this.#sequence.words;
  }

  /** The index of each line's first word, and then the number of words. */
  get lineStarts(): Int32Array {
    this.#sequence ??= wordSequence(this.data);
    return this.#sequence.lineStarts;
  }

  get ending(): string {
    return this.lines[0]?.endsWith("\r\n") ? "\r\n" : "\n";
  }

  wordsIn(start: number, end: number = start + 1): number {
    return this.lineStarts[end] - this.lineStarts[start];
  }

  lineOf(word: number): number {
    if (!this.#lineOf) {
      this.#lineOf = new Int32Array(this.words.length);
      const { lineStarts } = this;
      for (let line = 0, at = 0; at < this.#lineOf.length; line++)
        while (at < lineStarts[line + 1]) this.#lineOf[at++] = line;
    }
    return this.#lineOf[word];
  }

  /** The first line from this one on that is not blank, or the number of lines. */
  filledFrom(line: number): number {
    if (!this.#nextFilled) {
      const next = new Int32Array(this.lines.length + 1).fill(this.lines.length);
      for (let at = this.lines.length - 1; at >= 0; at--)
        next[at] = this.wordsIn(at) === 0 && isBlank(this.lines[at]) ? next[at + 1] : at;
      this.#nextFilled = next;
    }
    return this.#nextFilled[line];
  }

  /** The last line above this one that is not blank, or -1. */
  filledAbove(line: number): number {
    if (!this.#lastFilled) {
      const last = new Int32Array(this.lines.length + 1).fill(-1);
      for (let at = 0; at < this.lines.length; at++) last[at + 1] = this.filledFrom(at) === at ? at : last[at];
      this.#lastFilled = last;
    }
    return this.#lastFilled[line];
  }

  /** The cost of a cut just above a line. */
  cutCost(line: number): number {
    this.#cuts ??= this.#findCuts();
    return this.#cuts[line] ?? 0;
  }

  #findCuts(): Float32Array {
    const { lines } = this;
    const cuts = new Float32Array(lines.length + 1);
    let above: Shape | undefined;
    for (let last = -1, line = this.filledFrom(0); line < lines.length; last = line, line = this.filledFrom(line + 1)) {
      const below = { width: widthOf(lines[line]), closes: isCloser(lines[line]) };
      const cost = above ? cutCost(above, below, line - last > 1) : 0;
      for (let cut = last + 1; cut <= line; cut++) cuts[cut] = cost;
      above = below;
    }
    return cuts;
  }

  get licenceLines(): number {
    this.#licenceLines ??= splitLines(this.data.subarray(0, licenceHeaderLength(this.data))).length;
    return this.#licenceLines;
  }

  /** Whether a line has words of its own. Licences and imports are copied to every file, so they show no move. */
  isTelling(line: number): boolean {
    if (!this.#telling) {
      const { lines } = this;
      this.#telling = new Uint8Array(lines.length);
      for (let at = this.licenceLines; at < lines.length; at++)
        if (this.wordsIn(at) > 0 && !isImport(lines[at])) this.#telling[at] = 1;
    }
    return this.#telling[line] === 1;
  }

  /** The words of those lines, and at least 1. */
  get tellingWords(): number {
    this.#tellingWords ??= this.lines.reduce((sum, _, at) => sum + (this.isTelling(at) ? this.wordsIn(at) : 0), 0) || 1;
    return this.#tellingWords;
  }

  /** The line that opens the block which this one is in, or -1. */
  #openerOf(line: number): number {
    const depth = widthOf(this.lines[line]);
    let above = depth > 0 ? line - 1 : -1;
    while (above >= 0 && (this.wordsIn(above) === 0 || widthOf(this.lines[above]) >= depth)) above--;
    return above;
  }

  /** A line, and those that open the blocks around it, up to its function's. */
  headingsOf(first: number): number[] {
    const lines = [first];
    for (let line = this.#openerOf(first); line >= 0 && !this.opensType(line); line = this.#openerOf(line))
      lines.push(line);
    return lines;
  }

  /** Whether a line opens a class or the like, whose members are blocks in their own right. */
  opensType(line: number): boolean {
    return opensType(this.lines[line]);
  }

  bytesOf(start: number, end: number): Buffer {
    return Buffer.from(this.lines.slice(start, end).join(""), "latin1");
  }
}
