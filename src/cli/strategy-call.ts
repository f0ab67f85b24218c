import type { ObjectId } from "../engine/objects/store.js";
import { type Checkout, CheckoutRefusal } from "../git/checkout/checkout.js";
import { storeCommit } from "../git/checkout/made-objects.js";
import { mergeStep, pickStep, type Sides, type Step } from "../git/checkout/step.js";
import type { ListedStep } from "../git/checkout/to-do-list.js";
import { type Workplace, workIn } from "../git/checkout/workplace.js";
import type { StrategyArguments } from "./strategy-arguments.js";

/** One call of the strategy. */
export interface Call {
  checkout: Checkout;
  given: StrategyArguments;
  listed: ListedStep | undefined;
}

/** The same, once the repository is open. */
export interface OpenCall extends Call, Workplace {
  sides: Sides;
}

/** Only `git merge` calls the checked-out side by name. */
export const isMerge = ({ head }: StrategyArguments): boolean => head === "HEAD";

async function sidesOf({ checkout, repository, given, listed }: Call & Workplace): Promise<Sides> {
  if (given.others.length > 1) throw new CheckoutRefusal("the strategy follow merges one branch at a time");
  const commitOrNone = (name: string | undefined): Promise<ObjectId | undefined> =>
    repository.resolveCommit(name ?? "").catch(() => undefined);
  const [theirs, head, parent] = await Promise.all([
    repository.resolveCommit(given.others[0]),
    commitOrNone(given.head),
    commitOrNone(given.ancestors[0]),
  ]);
  // `cherry-pick --no-commit` gives the index's tree for ours.
  const treeOfIndex = (): Promise<ObjectId> => checkout.git(["rev-parse", "--verify", `${given.head}^{tree}`]);
  const ours = head ?? (await storeCommit(repository, await treeOfIndex(), await checkout.idOf("HEAD")));
  if (isMerge(given)) return { command: "merge", ours, theirs };
  return { command: listed?.command ?? "cherry-pick", ours, theirs, ancestors: parent ? [parent] : [] };
}

export function opening<Value>(call: Call, work: (call: OpenCall) => Promise<Value>): Promise<Value> {
  return workIn(call.checkout, async ({ repository }) =>
    work({ ...call, repository, sides: await sidesOf({ ...call, repository }) }),
  );
}

/** Names and labels cost several runs of git, and only a step that has something to show needs them. */
export async function describeStep({ checkout, given, listed, sides }: OpenCall): Promise<Step> {
  const { command, ours, theirs, ancestors } = sides;
  if (ancestors) return pickStep(checkout, command === "rebase" ? command : "cherry-pick", ours, theirs, ancestors[0]);
  // A rebase gives `git merge` a bare id. With no strategy or option it merges by itself, under the list's label.
  const label = given.options.length === 0 && listed?.mergedLabel && `refs/rewritten/${listed.mergedLabel}`;
  const isLabel = label && (await checkout.idOf(label)) === theirs;
  return mergeStep(checkout, ours, theirs, isLabel ? label : (process.env[`GITHEAD_${theirs}`] ?? theirs));
}
