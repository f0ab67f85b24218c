import { parseHint } from "../engine/hints/grammar.js";
import type { ObjectId } from "../engine/objects/store.js";
import { CheckoutRefusal } from "../git/checkout/checkout.js";
import { differencesBetween, editTree, filesIn, pathsOf, readIndex } from "../git/checkout/entries.js";
import { type FoundStop, findStops } from "../git/checkout/find-stops.js";
import { storeCommit } from "../git/checkout/made-objects.js";
import { stepOptionsOf } from "../git/checkout/merge-settings.js";
import type { Step } from "../git/checkout/step.js";
import type { StepOptions } from "../git/checkout/stop.js";
import type { Workplace } from "../git/checkout/workplace.js";
import { type Outcome, StepEngine, type StepPreviewer } from "./step-previewer.js";

/** A stop, and the engine's view of it. */
export interface Stopped extends FoundStop {
  options: StepOptions;
  left: ObjectId;
  preview: StepPreviewer;
  /** The step as it was left. */
  before: Outcome;
}

async function view(workplace: Workplace, stop: FoundStop, options: StepOptions): Promise<Stopped> {
  const preview = (await StepEngine.open(workplace, options)).previewerOf(stop.step);
  const before = await preview(stop.hints.map(parseHint), { standing: false });
  return { ...stop, options, left: stop.left ?? before.result.tree, preview, before };
}

/**
 * A stash and an uncommitted pick are merged into the index, which may hold earlier work. That is whatever git left
 * in the files that the step itself does not change. Undefined if there is none.
 */
async function withEarlierWork({ checkout, repository }: Workplace, stopped: Stopped): Promise<Step | undefined> {
  const { step, left, before } = stopped;
  const conflicts = await readIndex(checkout, "--unmerged");
  const ofStep = new Set(
    pathsOf([...(await differencesBetween(checkout, step.ours, before.result.tree)), ...before.result.stages]),
  );
  const conflicted = new Set(pathsOf(conflicts));
  const earlier = pathsOf(await differencesBetween(checkout, step.ours, left)).filter(
    (path) => !ofStep.has(path) && !conflicted.has(path),
  );
  if (earlier.length === 0) return undefined;
  const [old, staged] = await Promise.all([step.ours, left].map((tree) => filesIn(checkout, tree, earlier)));
  return { ...step, ours: await storeCommit(repository, await editTree(checkout, step.ours, old, staged), step.ours) };
}

export async function findStopped(workplace: Workplace, withSettings: boolean): Promise<Stopped> {
  const { checkout } = workplace;
  const candidates: { stopped: Stopped; distance: number }[] = [];
  for (const stop of await findStops(workplace)) {
    const given = stop.options ?? (await stepOptionsOf(checkout, { settings: true }));
    const options = { ...given, settings: withSettings && given.settings };
    const stopped = await view(workplace, stop, options);
    const distance = (await differencesBetween(checkout, stopped.left, stopped.before.result.tree)).length;
    candidates.push({ stopped, distance });
  }
  if (candidates.length === 0)
    throw new CheckoutRefusal("git has not stopped in a merge here: no step is waiting, and no file is unmerged");
  const { stopped, distance } = candidates.sort((a, b) => a.distance - b.distance)[0];
  const mergesIntoIndex = !stopped.namedByGit && ["stash", "cherry-pick"].includes(stopped.step.command);
  const step = mergesIntoIndex && distance > 0 && (await withEarlierWork(workplace, stopped));
  return step ? view(workplace, { ...stopped, step }, stopped.options) : stopped;
}
