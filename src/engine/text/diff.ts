import { ensure } from "../collections.js";
import { CURRENT_RULES, type GitRules } from "../git-rules.js";
import { markByHistogram } from "./histogram.js";
import { LineTable } from "./line-table.js";
import type { MarkedLines, Region } from "./lines.js";
import { slideChanges } from "./slide.js";

function unmarked(lines: Int32Array): MarkedLines {
  return { lines, changed: new Uint8Array(lines.length) };
}

/** The hunks that turn `before` into `after`, placed as git's merge places them. Lines are numbered by `table`. */
export function diffLines(before: Int32Array, after: Int32Array, table: { size: number }, rules: GitRules): Region[] {
  const a = unmarked(before);
  const b = unmarked(after);
  markByHistogram(a, b, table.size);
  slideChanges(a, b, rules.rediffsSlidHunks);
  slideChanges(b, a, rules.rediffsSlidHunks);

  const hunks: Region[] = [];
  for (let aEnd = 0, bEnd = 0; aEnd < before.length || bEnd < after.length; aEnd++, bEnd++) {
    const aStart = aEnd;
    const bStart = bEnd;
    while (aEnd < before.length && a.changed[aEnd]) aEnd++;
    while (bEnd < after.length && b.changed[bEnd]) bEnd++;
    if (aEnd > aStart || bEnd > bStart) hunks.push({ aStart, aEnd, bStart, bEnd });
  }
  return hunks;
}

export function diffTexts(before: Buffer, after: Buffer): Region[] {
  const table = new LineTable();
  return diffLines(table.number(before), table.number(after), table, CURRENT_RULES);
}

/** The same diff, of any strings: lines with their spacing taken out, or the words of a line. */
export function diffStrings(before: readonly string[], after: readonly string[]): Region[] {
  const numbers = new Map<string, number>();
  const [a, b] = [before, after].map((strings) =>
    Int32Array.from(strings, (text) => ensure(numbers, text, () => numbers.size)),
  );
  return diffLines(a, b, numbers, CURRENT_RULES);
}
