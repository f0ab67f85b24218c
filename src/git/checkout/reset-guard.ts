// `git merge` answers a strategy's refusal by stashing, resetting the checkout, and applying that stash.
import { accessSync, constants, lstatSync, readFileSync, writeFileSync } from "node:fs";
import { isAtLeast } from "../../engine/git-rules.js";
import { type Path, parentOf, parentsOf } from "../../engine/objects/path.js";
import { MODE } from "../../engine/objects/tree.js";
import { type Checkout, nulTerminated } from "./checkout.js";
import { Disk } from "./disk.js";
import { filesIn, readIndex, replaceEntries, stagedAgainst } from "./entries.js";
import { editedFrom } from "./guards.js";
import { findGitMerge } from "./parent-merge.js";

/** Rehearses the way of these files out of the tree and back: filters, line endings and free space have their say. */
async function comeBackTheSame(checkout: Checkout, paths: readonly Path[]): Promise<boolean> {
  const disk = new Disk(checkout.root);
  const present = paths.filter((path) => disk.kindOf(path) === "file");
  for (const directory of new Set(present.map(parentOf))) accessSync(disk.place(directory), constants.W_OK);
  return checkout.withDraftIndex(async (draft) => {
    const writeOut = (scratch: string) => draft.git(["checkout-index", "--all", `--prefix=${scratch}/`]);
    await replaceEntries(draft, [], await filesIn(checkout, "HEAD", paths));
    await checkout.withScratch(writeOut);
    await draft.git(["read-tree", "--empty"]);
    await draft.git(["update-index", "--add", "-z", "--stdin"], nulTerminated(present));
    return checkout.withScratch(async (scratch) => {
      await writeOut(scratch);
      const copy = new Disk(scratch);
      const isSame = (path: Path): boolean => readFileSync(disk.place(path)).equals(readFileSync(copy.place(path)));
      return present.every((path) => !lstatSync(disk.place(path)).isFile() || isSame(path));
    });
  });
}

async function wouldLoseWork(checkout: Checkout): Promise<boolean> {
  const index = await readIndex(checkout);
  const unseen = index.filter(({ overlooked }) => overlooked === "assume-unchanged");
  if ((await editedFrom(checkout, unseen)).length > 0) return true;

  const staged = await stagedAgainst(checkout, "HEAD");
  // Before 2.38 the stash comes back without its index.
  if (staged.length > 0 && !isAtLeast(await checkout.gitVersion(), [2, 38])) return true;
  const edited = await checkout.records(["diff-files", "-z", "--name-only", "--ignore-submodules=none"]);
  const modes = new Map(index.map(({ path, mode }) => [path, mode]));
  const isSubmodule = (path: Path): boolean => modes.get(path) === MODE.submodule;
  const dirty = [...new Set([...staged, ...edited])];
  if (dirty.some(isSubmodule) && (await checkout.isOn("submodule.recurse"))) return true;

  // The stash does not hold what is untracked, and the reset clears the way for each of HEAD's files.
  const disk = new Disk(checkout.root);
  const files = dirty.filter((path) => !isSubmodule(path));
  const isUntracked = (path: Path): boolean => disk.kindOf(path) === "file" && !modes.has(path);
  const isReplaced = (path: Path): boolean =>
    disk.kindOf(path) === "directory" || [path, ...parentsOf(path)].some(isUntracked);
  return files.some(isReplaced) || (files.length > 0 && !(await comeBackTheSame(checkout, files)));
}

async function giveBackAutostash(checkout: Checkout): Promise<void> {
  const stash = await checkout.idOf("MERGE_AUTOSTASH");
  if (stash === null) return;
  const applied = (await checkout.gitAtTerminal(["stash", "apply", "-q", stash])) === 0;
  // Quitting moves the stash to the ordinary list, and says so.
  await checkout.gitAtTerminal(applied ? ["update-ref", "-d", "MERGE_AUTOSTASH"] : ["merge", "--quit"]);
}

/** Keeps `git merge` from its reset, but only if that would lose work. */
export async function preventLossyReset(checkout: Checkout): Promise<void> {
  if (!(await wouldLoseWork(checkout).catch(() => true))) return;
  const gitMerge = findGitMerge();
  if (gitMerge === "gone") return;
  console.error("Ending git merge here, because it would now reset the checkout and lose uncommitted work.");
  try {
    await giveBackAutostash(checkout);
  } finally {
    if (gitMerge === "hidden") {
      // Without the index's lock, the reset fails before it has touched a file.
      writeFileSync(`${checkout.indexFile}.lock`, "");
      console.error(`The index is locked to that end. Once git has stopped, delete ${checkout.indexFile}.lock`);
    } else {
      // The one signal of which neither git nor a shell prints a report.
      process.kill(gitMerge, "SIGPIPE");
    }
  }
}
