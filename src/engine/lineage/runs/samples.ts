import type { Region } from "../../text/lines.js";
import { type Words, wordsOf } from "../../words/words.js";
import type { Runs } from "./runs.js";
import { NEAR } from "./signs.js";

const MAX_SAMPLES = 200;
/** How far around an edit the lost lines are taken as a sample. */
const WIDE = 12;

/** The lost lines that could be a run somewhere: those next to another, and those that are a block alone. */
function takenOut(runs: Runs): Uint8Array {
  const { text } = runs.source;
  const taken = new Uint8Array(text.lines.length);
  let previous = -1;
  for (let line = 0; line < taken.length; line++) {
    if (!text.isTelling(line)) continue;
    if (runs.isLost(line) && previous >= 0) taken[previous] = taken[line] = 1;
    else if (runs.isLost(line) && text.cutCost(line) + text.cutCost(line + 1) <= 1) taken[line] = 1;
    previous = runs.isLost(line) ? line : -1;
  }
  return taken;
}

/**
 * The words by which to find the files that are worth reading: of the lost lines around each edit, and last of all the
 * lost lines. Empty if no edit is near any, unless `anywhere` is set.
 */
export function sampleLostLines(ownRuns: Runs, edits: readonly Region[], anywhere: boolean): Words[] {
  const ancestor = ownRuns.source.text;
  const { length } = ancestor.lines;
  const taken = takenOut(ownRuns);
  const sampleOf = (start: number, end: number): Words[] => {
    const first = Math.max(0, start);
    const lines = ancestor.lines.slice(first, end).filter((_, at) => taken[first + at]);
    return lines.length > 0 ? [wordsOf(Buffer.from(lines.join(""), "latin1"))] : [];
  };
  if (!taken.includes(1)) return [];
  const samples: Words[] = [];
  let covered = -1;
  for (const { aStart, aEnd } of edits) {
    for (let start = aStart; start < Math.max(aEnd, aStart + 1) && samples.length < MAX_SAMPLES; start += 2 * WIDE) {
      const end = Math.min(aEnd, start + 2 * WIDE);
      if (end < covered || !taken.subarray(Math.max(0, start - NEAR), end + NEAR).includes(1)) continue;
      // The nearest lines alone lead to a small function's home, and more of them to a look-alike's.
      samples.push(...sampleOf(start - 2, end + 2), ...sampleOf(start - WIDE, end + WIDE));
      covered = end + 2;
    }
  }
  return samples.length > 0 || anywhere ? [...samples, ...sampleOf(0, length)] : [];
}

/** Whether a function that one of these edits is in or beside was taken out, from its first line on. */
export function losesWholeBlock(ownRuns: Runs, edits: readonly Region[]): boolean {
  const { text } = ownRuns.source;
  const isInLostBlock = (line: number): boolean =>
    ownRuns.isLost(line) && ownRuns.isLost(text.headingsOf(line).at(-1) as number);
  return edits.some(({ aStart, aEnd }) => {
    for (let line = Math.max(0, aStart - 1); line <= Math.min(aEnd, text.lines.length - 1); line++)
      if (isInLostBlock(line)) return true;
    return false;
  });
}
