import { isDefined } from "../engine/collections.js";
import type { Path } from "../engine/objects/path.js";
import type { Finding } from "../engine/report.js";
import type { Checkout } from "../git/checkout/checkout.js";
import { type Entry, filesIn, pathsOf, type Result } from "../git/checkout/entries.js";
import type { Step } from "../git/checkout/step.js";
import { type Outcome, openFindings } from "./step-previewer.js";

const placesOf = ({ picked, source, path }: Finding): Path[] => [picked, source, path].filter(isDefined);

/**
 * Where git's guess is in doubt and yet merges cleanly, this marks the file as conflicted, so that no `--continue`
 * commits it unseen. The file keeps git's guess, which is also "theirs"; "ours" is the file as it was.
 */
export async function withDoubtsHeld(checkout: Checkout, { ours }: Step, outcome: Outcome): Promise<Result> {
  const { report, result, disputed = [] } = outcome;
  const doubts = openFindings(report)
    .filter(({ mergeCommit }) => !mergeCommit)
    .map(placesOf);
  if (disputed.length > 0 && result.stages.length === 0) doubts.push([...disputed]);
  if (doubts.length === 0) return result;
  const conflicted = new Set(pathsOf(result.stages));
  const unmarked = doubts.filter((places) => !places.some((path) => conflicted.has(path)));
  const present = await filesIn(checkout, result.tree, unmarked.flat());
  const files = new Set(pathsOf(present));
  const held = new Set(unmarked.map((places) => places.find((path) => files.has(path))).filter(isDefined));
  const stages: Entry[] = [
    ...(await filesIn(checkout, ours, [...held])).flatMap((entry) => [1, 2].map((stage) => ({ ...entry, stage }))),
    ...present.filter(({ path }) => held.has(path)).map((entry) => ({ ...entry, stage: 3 })),
  ];
  return { tree: result.tree, clean: false, stages: [...result.stages, ...stages] };
}
