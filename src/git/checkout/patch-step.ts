// A patch has no commits. These steps are given some, so that the engine sees them as a cherry-pick.
import { isDefined } from "../../engine/collections.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { sameVersion } from "../../engine/objects/tree.js";
import type { Checkout } from "./checkout.js";
import { byPath, type Entry, editTree, filesOf, pathsOf, readIndex } from "./entries.js";
import { emptyTree, storeCommit } from "./made-objects.js";
import type { Step } from "./step.js";
import type { Workplace } from "./workplace.js";

const MAX_TRACED = 20;

/** The files that a patch changes, before it and after it. */
interface Patch {
  before: Entry[];
  after: Entry[];
}

/** A commit of head's history from when these files were still as the patch found them, or at least were there. */
async function commitOfTheTime(checkout: Checkout, head: ObjectId, files: readonly Entry[]): Promise<ObjectId | null> {
  const parents: (ObjectId | undefined)[] = [];
  for (const { path, id } of files.slice(0, MAX_TRACED)) {
    const log = ["--literal-pathspecs", "log", "-1", "-s", "--no-follow", "--no-show-signature", "--format=%P"];
    const lastChange = (...filter: string[]): Promise<string> => checkout.git([...log, ...filter, head, "--", path]);
    parents.push(/^\w+/.exec((await lastChange(`--find-object=${id}`)) || (await lastChange()))?.[0]);
  }
  const found = parents.filter(isDefined);
  return found.length === 0 ? null : checkout.gitOrNull(["merge-base", "--octopus", ...found]);
}

/** Without history around the patched files, all of head's other files would look new, and so like their successors. */
async function stepOf(
  { checkout, repository }: Workplace,
  head: ObjectId,
  { before, after }: Patch,
  command: "am" | "patch",
  labels: Step["labels"],
): Promise<Step> {
  const [inHead, conflicted] = [byPath(await filesOf(checkout, head)), byPath(await readIndex(checkout, "--unmerged"))];
  const outdated = before.filter((file) => !sameVersion(file, inHead.get(file.path)));
  const traced = outdated.filter(({ path }) => conflicted.has(path) || !inHead.has(path));
  const start = await commitOfTheTime(checkout, head, traced);
  const ancestorTree = await editTree(checkout, start ?? emptyTree(head), after, before);
  const ancestor = await storeCommit(repository, ancestorTree, start);
  const theirs = await storeCommit(repository, await editTree(checkout, ancestorTree, before, after), ancestor);
  const names = { ours: (await checkout.branch()) ?? "HEAD", theirs: "the patch" };
  return { command, ours: head, theirs, ancestors: [ancestor], labels, names };
}

/** The patch at which `git am -3` has stopped, read with the options that it was given. */
export async function amStep(workplace: Workplace, head: ObjectId): Promise<Step> {
  const { checkout } = workplace;
  const quoted = checkout.readState("rebase-apply/apply-opt")?.match(/(?:'[^']*'|\\.)+/g) ?? [];
  const options = quoted.map((word) => word.replace(/'([^']*)'|\\(.)/g, "$1$2"));
  const file = checkout.stateFile("rebase-apply/patch");
  const patch = await checkout.withDraftIndex(async (draft): Promise<Patch> => {
    await checkout.git(["apply", ...options, `--build-fake-ancestor=${draft.indexFile}`, file]);
    const before = await readIndex(draft);
    await draft.git(["apply", ...options, "--cached", file]);
    return { before, after: await readIndex(draft) };
  });
  const subject = checkout.readState("rebase-apply/final-commit")?.split("\n")[0] ?? "the patch";
  return stepOf(workplace, head, patch, "am", { theirs: subject, ancestor: "constructed merge base" });
}

/** Where nothing tells what git was doing, the conflicts themselves do, and the files that have arrived with them. */
export async function stepOfConflicts(workplace: Workplace, head: ObjectId): Promise<Step> {
  const index = await readIndex(workplace.checkout);
  const inHead = new Set(pathsOf(await filesOf(workplace.checkout, head)));
  const atStage = (wanted: number): Entry[] =>
    index.filter(({ stage }) => stage === wanted).map((entry) => ({ ...entry, stage: 0 }));
  const patch = { before: atStage(1), after: [...atStage(3), ...atStage(0).filter(({ path }) => !inHead.has(path))] };
  return stepOf(workplace, head, patch, "patch", { ours: "ours", theirs: "theirs", ancestor: "base" });
}
