import { CURRENT_RULES, type GitRules } from "../git-rules.js";
import { markByHistogram } from "./histogram.js";
import { LineTable, type MarkedLines, type Region } from "./lines.js";
import { slideChanges } from "./slide.js";

function unmarked(lines: Int32Array): MarkedLines {
  return { lines, changed: new Uint8Array(lines.length) };
}

/** The hunks that turn `before` into `after`, placed as git's merge places them. Lines are numbered by `table`. */
export function diffLines(before: Int32Array, after: Int32Array, table: LineTable, rules: GitRules): Region[] {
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
