import { ensure } from "../collections.js";
import { isImport, type Text, withoutSpacing } from "./text.js";

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

const outlines = new WeakMap<Text, Outline>();

/** The lines of a text that have words of their own, without their spacing: what a plain move leaves as it was. */
export class Outline {
  readonly lines: string[] = [];
  /** For each of `lines`, its index among all the text's lines. */
  readonly numbers: number[] = [];
  readonly #places = new Map<string, number[]>();

  static of(text: Text): Outline {
    if (!outlines.has(text)) outlines.set(text, new Outline(text));
    return outlines.get(text) as Outline;
  }

  private constructor(text: Text) {
    for (const [number, line] of text.lines.entries()) {
      const unmarked = number === 0 ? line.replace(BYTE_ORDER_MARK, "") : line;
      const bare = withoutSpacing(unmarked);
      if (!text.isTelling(number) || (unmarked !== line && (bare === "" || isImport(unmarked)))) continue;
      ensure(this.#places, bare, () => []).push(this.lines.length);
      this.lines.push(bare);
      this.numbers.push(number);
    }
  }

  /** Indexes into `lines`. */
  placesOf(line: string): readonly number[] {
    return this.#places.get(line) ?? [];
  }

  count(line: string): number {
    return this.placesOf(line).length;
  }

  /** Where these lines begin, one after the other. */
  find(passage: readonly string[]): number[] {
    return this.placesOf(passage[0]).filter((start) => passage.every((line, at) => this.lines[start + at] === line));
  }
}
