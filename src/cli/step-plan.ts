import type { ObjectId } from "../engine/objects/store.js";
import type { Result } from "../git/checkout/entries.js";
import type { GitsMerge } from "../git/checkout/gits-merge.js";
import { withLabels } from "../git/checkout/labels.js";
import type { StepOptions, Stop } from "../git/checkout/stop.js";
import { terminalText } from "../report/terminal-text.js";
import { describeStep, type OpenCall } from "./strategy-call.js";

/** What the strategy is about to put in the checkout. */
export interface StepPlan {
  /** What the index stands for. */
  from: ObjectId;
  result: Result;
  /** What `resolve` would need. A clean step that git made alone has none. */
  stop?: Omit<Stop, "left">;
  /** To be called once the result is there. */
  print(): void;
}

export function warnUnchecked(reason: string): void {
  console.error(terminalText(`warning: this is git's own merge, and was not checked: ${reason}`));
}

export function printGitsOutput({ printed, messages }: GitsMerge): void {
  if (printed) process.stderr.write(printed);
  for (const message of messages) console.log(terminalText(message));
}

/** The step ends as it would under git's own strategy. */
export async function gitsOwnPlan(
  call: OpenCall,
  gits: GitsMerge,
  options: StepOptions,
  uncheckedBecause?: string,
): Promise<StepPlan> {
  const step = gits.clean ? undefined : await describeStep(call);
  const result = step ? await withLabels(call, gits, step) : gits;
  const print = (): void => {
    printGitsOutput(result);
    if (uncheckedBecause) warnUnchecked(uncheckedBecause);
  };
  return { from: call.sides.ours, result, print, stop: step && { step, hints: [], options } };
}
