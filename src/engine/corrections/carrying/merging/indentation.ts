import { increment, ranked } from "../../../collections.js";
import { indentOf, TAB_WIDTH, widthOf } from "../../../words/text.js";

/** One line as the ancestor had it and as the mover has it. */
export type Sample = readonly [before: string, after: string];

/**
 * How the mover changed the size and the kind of an indentation step, judged from lines that it kept, in order.
 * Undefined stands for lines that it added, across which a step says nothing, since they may open a block.
 */
export function indentationOf(
  samples: readonly (Sample | undefined)[],
): (reference: Sample | undefined) => (indent: string) => string {
  const ratios = new Map<number, number>();
  const tabs = [0, 0];
  for (const [at, sample] of samples.entries()) {
    if (!sample) continue;
    const above = samples[at - 1];
    for (const side of [0, 1]) tabs[side] += sample[side][0] === "\t" ? 1 : sample[side].startsWith("  ") ? -1 : 0;
    const [before, after] = sample.map((line, side) => (above ? widthOf(line) - widthOf(above[side]) : 0));
    if (before * after > 0 && Math.abs(before) > 1) increment(ratios, after / before);
  }
  const ratio = ranked(ratios)[0]?.[0] ?? 1;
  const usesTabs = (tabs[1] || tabs[0]) > 0;
  const sameSteps = ratio === 1 && tabs[0] * tabs[1] >= 0;

  return (reference) => (indent) => {
    if (!reference) return indent;
    const [before, after] = reference.map(indentOf);
    if (indent === before) return after;
    if (sameSteps && before === after) return indent;
    if (sameSteps && indent.startsWith(before)) return after + indent.slice(before.length);
    const deeper = widthOf(indent) - widthOf(before);
    // An odd space lines up a comment's stars, and is no step.
    const odd = Math.abs(deeper % 2);
    const width = Math.max(0, widthOf(after) + Math.round((deeper - odd) * ratio) + odd);
    return usesTabs ? "\t".repeat(Math.floor(width / TAB_WIDTH)) + " ".repeat(width % TAB_WIDTH) : " ".repeat(width);
  };
}
