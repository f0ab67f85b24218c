import type { ObjectId } from "../../engine/objects/store.js";
import { type Checkout, CheckoutRefusal } from "./checkout.js";
import { readIndex, stagedAgainst } from "./entries.js";
import { mergeStep, pickSteps, type Step } from "./step.js";
import { recordedStop, type Stop } from "./stop.js";
import { unnamedSteps } from "./unnamed-steps.js";
import type { Workplace } from "./workplace.js";

export interface FoundStop extends Stop {
  /** False after such commands as `merge --squash` and `stash pop`, of whose sides git keeps no note. */
  namedByGit: boolean;
}

/** What the user called the merged commit, as far as the waiting message tells. */
async function nameInMessage(checkout: Checkout, commit: ObjectId): Promise<string> {
  const name = /^Merge [\w -]+ '(\S+)'(?! of )/.exec(checkout.readState("MERGE_MSG") ?? "")?.[1];
  return name && (await checkout.idOf(`${name}^0`)) === commit ? name : commit;
}

/** The step that git's own files name. */
async function gitsSteps(checkout: Checkout, head: ObjectId): Promise<Step[]> {
  const merged = checkout.readState("MERGE_HEAD")?.trim().split("\n");
  if (merged && merged.length > 1)
    throw new CheckoutRefusal("this merge has more than two sides, and only two can be followed");
  if (merged) {
    const theirs = await checkout.git(["rev-parse", `${merged[0]}^0`]);
    return [await mergeStep(checkout, head, theirs, await nameInMessage(checkout, theirs))];
  }

  // A rebase also keeps REBASE_HEAD at an `edit`, when the step is committed and no message is waiting.
  const rebasing =
    checkout.hasState("rebase-apply") || (checkout.hasState("rebase-merge") && checkout.hasState("MERGE_MSG"));
  const markers = { "cherry-pick": "CHERRY_PICK_HEAD", revert: "REVERT_HEAD", rebase: "REBASE_HEAD" } as const;
  for (const command of ["cherry-pick", "revert", "rebase"] as const) {
    if (command === "rebase" && !rebasing) continue;
    const commit = await checkout.idOf(markers[command]);
    if (commit === null) continue;
    const steps = await pickSteps(checkout, command, head, commit);
    if (command === "revert" && steps[0].ancestors?.length === 0)
      throw new CheckoutRefusal("the revert of a first commit has no moves to follow");
    return steps;
  }
  return [];
}

/** What git may have stopped at: none if it has not, and several if it left that unclear. */
export async function findStops(workplace: Workplace): Promise<FoundStop[]> {
  const { checkout } = workplace;
  const [head, left] = await Promise.all([checkout.idOf("HEAD"), checkout.idOf("AUTO_MERGE")]);
  if (head === null) return [];
  const recorded = recordedStop(checkout, head, left);
  const named = await gitsSteps(checkout, head);
  const namedByGit = named.length > 0;
  // Not every command writes AUTO_MERGE, so after a patch it may be that of an earlier step.
  const leftBy = ({ command }: Step): ObjectId | null => (command === "am" || command === "patch" ? null : left);
  const found = (step: Step): FoundStop => ({ step, left: leftBy(step), hints: [], namedByGit });
  if (namedByGit)
    return recorded && named.some(({ theirs }) => theirs === recorded.step.theirs)
      ? [{ ...recorded, namedByGit }]
      : named.map(found);

  const conflicts = await readIndex(checkout, "--unmerged");
  if (conflicts.length === 0 && (await stagedAgainst(checkout, head)).length === 0) return [];
  const isCurrent = recorded && conflicts.every(({ path }) => recorded.unresolved?.includes(path) ?? true);
  return isCurrent ? [{ ...recorded, namedByGit }] : (await unnamedSteps(workplace, head, conflicts)).map(found);
}
