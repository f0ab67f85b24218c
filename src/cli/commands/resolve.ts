import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatHint, parseHint } from "../../engine/hints/grammar.js";
import { HINT_TRAILER, type Hint } from "../../engine/hints/hint.js";
import { Checkout } from "../../git/checkout/checkout.js";
import { unresolvedPaths } from "../../git/checkout/entries.js";
import { redoPaths } from "../../git/checkout/redo.js";
import type { Step } from "../../git/checkout/step.js";
import { recordStop } from "../../git/checkout/stop.js";
import { type Workplace, workIn } from "../../git/checkout/workplace.js";
import { Writer } from "../../git/checkout/writer.js";
import { terminalText } from "../../report/terminal-text.js";
import { printPaths, reportFailure } from "../checkout-failure.js";
import {
  printConflicts,
  printDisputed,
  printHowToChoose,
  printIdleHints,
  printOpenFindings,
  printWork,
} from "../checkout-output.js";
import { EXIT } from "../exit-status.js";
import type { HintFlags, SettingsFlags } from "../flags.js";
import { hintsOf } from "../given-hints.js";
import { planAroundObstacles } from "../redo-plan.js";
import { hasOpenFailure, hintsTaken, type Outcome, refuseUnfitHints } from "../step-previewer.js";
import { findStopped, type Stopped } from "../stopped.js";

export interface ResolveFlags extends HintFlags, SettingsFlags {}

function whereStopped({ command, labels, names }: Step): string {
  if (command === "merge") return `in the merge of ${names.theirs} into ${names.ours}`;
  if (command === "stash") return `while applying ${names.theirs} to ${names.ours}`;
  if (command === "am") return `while applying the patch "${labels.theirs}" to ${names.ours}`;
  if (command === "patch") return `while applying some changes to ${names.ours}`;
  if (command === "revert") return `in the revert of ${labels.ancestor}`;
  return command === "rebase"
    ? `in the rebase of ${names.theirs} onto ${names.ours}, at ${labels.theirs}`
    : `in the cherry-pick of ${labels.theirs} onto ${names.ours}`;
}

function wayOn({ step: { command }, namedByGit }: Stopped): string | undefined {
  if (namedByGit || command === "am") return `git ${command} --continue`;
  if (command === "stash" || command === "patch") return undefined;
  return "git commit";
}

/** So that later previews know that the merge was meant this way. */
async function setTrailers(writer: Writer, hints: readonly string[]): Promise<void> {
  const { checkout } = writer;
  if (hints.length === 0 || !checkout.isMerging || !checkout.hasState("MERGE_MSG")) return;
  const trailers = hints.flatMap((hint) => ["--trailer", `${HINT_TRAILER}: ${hint}`]);
  const draft = join(writer.scratch, "message");
  const message = readFileSync(checkout.stateFile("MERGE_MSG"), "latin1");
  writeFileSync(draft, message.replace(new RegExp(`^${HINT_TRAILER}: .*\n`, "gm"), ""), "latin1");
  await checkout.git(["interpret-trailers", "--in-place", "--no-divider", ...trailers, draft]);
  writer.writeState("MERGE_MSG", readFileSync(draft));
}

/** Resolves to the step as it now is, and to whether some file kept a hint out. */
async function applyHints(
  checkout: Checkout,
  stopped: Stopped,
  given: readonly Hint[],
): Promise<{ now: Outcome; blocked: boolean }> {
  const { step, left, options, hints: earlier } = stopped;
  const asked = await stopped.preview([...earlier.map(parseHint), ...given]);
  refuseUnfitHints(asked.report);
  const wanted = hintsTaken(asked.report);
  const { hints, after, paths, touched, disputed } = await planAroundObstacles(checkout, stopped, wanted);
  const added = hints.filter((hint) => !earlier.includes(hint) || given.map(formatHint).includes(hint));
  await Writer.run(checkout, async (writer) => {
    const now = await redoPaths(writer, left, after.result, paths);
    const unresolved = [...(await unresolvedPaths(checkout))];
    await setTrailers(writer, hintsTaken(after.report));
    await recordStop(writer, { step, left: now, hints: hintsTaken(after.report), options, unresolved });
  });
  const idle = asked.report.hints.filter(({ hint, status }) => status === "idle" && added.includes(hint));
  printWork(
    added.filter((hint) => !idle.some((outcome) => outcome.hint === hint)),
    after.report,
  );
  printIdleHints(idle);
  if (paths.length > 0) console.log("Redone:");
  printPaths(paths);
  if (touched.length > 0) console.log("You have changed these files since the stop, so they are left as they are:");
  printPaths(touched);
  printDisputed(disputed);
  for (const hint of wanted.filter((hint) => !hints.includes(hint) && !earlier.includes(hint))) {
    console.log(terminalText(`Not following the hint ${hint}, which needs one of them.`));
  }
  return { now: after, blocked: touched.length + disputed.length > 0 };
}

/** Git's own strategy knows nothing of the settings file. */
async function printStandingHints({ preview, hints }: Stopped): Promise<void> {
  const standing = hintsTaken((await preview(hints.map(parseHint))).report).filter((hint) => !hints.includes(hint));
  for (const hint of standing) console.log(terminalText(`The settings file has the hint ${hint}`));
  if (standing.length > 0)
    console.log("To follow the settings file, and the other suggestions, run: merge-preview resolve --accept");
}

async function resolve(workplace: Workplace, flags: ResolveFlags): Promise<number> {
  const { checkout } = workplace;
  const given = hintsOf(flags);
  const stopped = await findStopped(workplace, flags.settings);
  const { step } = stopped;
  console.log(terminalText(`Git has stopped ${whereStopped(step)}.`));
  const { now, blocked } =
    given.length > 0 ? await applyHints(checkout, stopped, given) : { now: stopped.before, blocked: false };
  const unresolved = await unresolvedPaths(checkout);
  printOpenFindings(now.report, step, true);
  printConflicts(now, unresolved);
  if (!blocked) printHowToChoose(now.report);
  if (given.length === 0) await printStandingHints(stopped);
  const next = wayOn(stopped);
  const inDoubt = blocked || hasOpenFailure(now.report);
  if (unresolved.size > 0)
    console.log(`Resolve what git status lists as unmerged, ${next ? `stage it, and run: ${next}` : "and stage it."}`);
  else if (next) console.log(`${inDoubt ? "To go on as it is" : "Nothing is left to resolve. To go on"}, run: ${next}`);
  else if (!inDoubt) console.log("Nothing is left to resolve. The changes are staged.");
  if (step.command === "stash") console.log(`Git keeps ${step.names.theirs} until you drop it.`);
  return inDoubt || unresolved.size > 0 ? EXIT.trouble : EXIT.fine;
}

/** Resolves to the exit status. */
export function runResolve(flags: ResolveFlags): Promise<number> {
  return workIn(Checkout.open("."), (workplace) => resolve(workplace, flags)).catch(reportFailure);
}
