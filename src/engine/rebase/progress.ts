import type { Audit } from "../audit/audit.js";
import type { MergeResult } from "../merge/resolve.js";
import type { Steps } from "../replay/steps.js";

/** The steps that a series goes through, up to the first that is left in conflict. */
export interface Progress {
  steps: Audit[];
  result: MergeResult;
}

/** Applies each commit to the result of the one before, as `resolve` has it. */
export async function runSteps(steps: Steps, resolve: (step: Audit) => Promise<MergeResult>): Promise<Progress> {
  const { picks, baseTree } = steps.series;
  const reached: Audit[] = [];
  let result: MergeResult | undefined;
  for (const pick of picks) {
    const step = await steps.apply(pick, result?.tree ?? baseTree);
    reached.push(step);
    result = await resolve(step);
    if (!result.clean) break;
  }
  if (result) return { steps: reached, result };
  const standstill = await steps.series.standstill();
  return { steps: [standstill], result: standstill.merge.result };
}
