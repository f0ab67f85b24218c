// After some commands git keeps no note of what it was merging. Its leftovers give suspects, and the conflicts decide.
import type { Path } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { fetchedHeads } from "../git-directory.js";
import type { Checkout } from "./checkout.js";
import { type Entry, filesOf, pathsOf } from "./entries.js";
import { mergeByGit } from "./merge-by-git.js";
import { amStep, stepOfConflicts } from "./patch-step.js";
import { mergeStep, nameOfCommit, pickSteps, type Step } from "./step.js";
import type { Workplace } from "./workplace.js";

const MAX_SUSPECTS = 30;

const wordsOf = (output: string | null): string[] => output?.split(/\s+/).filter(Boolean) ?? [];

/** The waiting message of `merge --squash` lists the squashed commits, the newest first. */
async function squashSteps(checkout: Checkout, head: ObjectId): Promise<Step[]> {
  const listed = checkout.readState("SQUASH_MSG")?.match(/(?<=^commit )[0-9a-f]{40,}/gm) ?? [];
  if (listed.length === 0) return [];
  // With a wrong clock, the tip need not come first.
  const tips = wordsOf(await checkout.gitOrNull(["merge-base", "--independent", ...listed.slice(0, MAX_SUSPECTS)]));
  return tips.length === 1 ? [await mergeStep(checkout, head, tips[0], await nameOfCommit(checkout, tips[0]))] : [];
}

/** `cherry-pick --no-commit` leaves the commit's message. */
async function uncommittedPickSteps(checkout: Checkout, head: ObjectId): Promise<Step[]> {
  const subject = checkout.readState("MERGE_MSG")?.split("\n")[0];
  if (!subject) return [];
  const search = ["rev-list", "--no-commit-header", "--format=%H %s", "--fixed-strings", `--grep=${subject}`];
  const found = await checkout.git([
    ...search,
    "--all",
    "--reflog",
    "--ignore-missing",
    ...fetchedHeads(checkout.gitDirectory),
    "--",
  ]);
  const commits = found.split("\n").filter((line) => line.startsWith(subject, head.length + 1));
  const steps: Step[] = [];
  for (const line of commits.slice(0, MAX_SUSPECTS))
    steps.push(...(await pickSteps(checkout, "cherry-pick", head, line.slice(0, head.length))));
  return steps;
}

/** A stash that conflicts stays on the list, and an autostash that conflicts is put there. */
async function stashSteps(checkout: Checkout, head: ObjectId): Promise<Step[]> {
  if (!(await checkout.idOf("refs/stash"))) return [];
  const list = [
    "rev-list",
    "--walk-reflogs",
    "--no-commit-header",
    "--format=%H %P",
    `-${MAX_SUSPECTS}`,
    "refs/stash",
    "--",
  ];
  const ours = (await checkout.branch()) ?? "HEAD";
  return (await checkout.git(list)).split("\n").map((line, number) => {
    const [stash, ancestor] = line.split(" ");
    const labels = { ours: "Updated upstream", theirs: "Stashed changes", ancestor: "Stash base" };
    const names = { ours, theirs: `stash@{${number}}` };
    return { command: "stash", ours: head, theirs: stash, ancestors: [ancestor], labels, names };
  });
}

/** How many of the conflicts' versions are the step's own. It counts as none unless one of them is new with theirs. */
async function versionsExplained(checkout: Checkout, step: Step, conflicts: readonly Entry[]): Promise<number> {
  const [ancestor] = step.ancestors ?? wordsOf(await checkout.gitOrNull(["merge-base", step.ours, step.theirs]));
  const idsIn = async (commit: ObjectId | undefined): Promise<Set<ObjectId>> =>
    new Set(commit ? (await filesOf(checkout, commit)).map(({ id }) => id) : []);
  const [old, theirs] = await Promise.all([ancestor, step.theirs].map(idsIn));
  const explained = conflicts.filter(
    ({ stage, id }) => (stage === 1 && old.has(id)) || (stage === 3 && theirs.has(id)),
  );
  return explained.some(({ id }) => old.has(id) !== theirs.has(id)) ? explained.length : 0;
}

/** A conflict over a file's place may hold no version that is new with theirs. Then only git's merge can tell. */
async function stepsThatConflictSo(
  workplace: Workplace,
  suspects: readonly Step[],
  conflicts: readonly Entry[],
): Promise<Step[]> {
  const steps: Step[] = [];
  for (const step of suspects) {
    const { stages } = await mergeByGit(workplace, step, {});
    // Not by path, which may hold a side's label.
    const versions = new Set(stages.map(({ stage, id }) => `${stage} ${id}`));
    if (conflicts.every(({ stage, id }) => versions.has(`${stage} ${id}`))) steps.push(step);
  }
  return steps;
}

/** The steps that may have left these conflicts or, if there are none, these staged changes. */
export async function unnamedSteps(workplace: Workplace, head: ObjectId, conflicts: readonly Entry[]): Promise<Step[]> {
  const { checkout } = workplace;
  if (conflicts.length > 0 && checkout.hasState("rebase-apply/applying")) return [await amStep(workplace, head)];
  const withMessage = [...(await squashSteps(checkout, head)), ...(await uncommittedPickSteps(checkout, head))];
  if (conflicts.length === 0) return withMessage;
  const suspects = [...withMessage, ...(await stashSteps(checkout, head))];
  const scores: number[] = [];
  for (const step of suspects) scores.push(await versionsExplained(checkout, step, conflicts));
  const best = Math.max(0, ...scores);
  const isExplained = 2 * best > conflicts.filter(({ stage }) => stage !== 2).length;
  if (isExplained) return suspects.filter((_, index) => scores[index] === best);
  const pathsAt = (wanted: number): Path[] => pathsOf(conflicts.filter(({ stage }) => stage === wanted));
  const ours = new Set(pathsAt(2));
  const isOverContent = pathsAt(3).some((path) => ours.has(path));
  const steps = isOverContent ? [] : await stepsThatConflictSo(workplace, suspects, conflicts);
  return steps.length > 0 ? steps : [await stepOfConflicts(workplace, head)];
}
