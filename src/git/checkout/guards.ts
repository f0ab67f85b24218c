import { lstatSync, readFileSync } from "node:fs";
import { algorithmOf, hashObject } from "../../engine/objects/hash.js";
import { type Path, parentsOf } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { MODE } from "../../engine/objects/tree.js";
import { type Checkout, CheckoutRefusal } from "./checkout.js";
import { Disk } from "./disk.js";
import { type Entry, type FileDifference, indexInfo, readIndex, stagedAgainst, unresolvedPaths } from "./entries.js";

/** Beyond these, git's look at the files' times is quicker than reading them. */
const [MAX_FILES_READ, MAX_BYTES_READ] = [2000, 2 ** 22];

function refuseIfAny(paths: readonly Path[], message: string): void {
  if (paths.length > 0) throw new CheckoutRefusal(message, [...new Set(paths)]);
}

export async function refuseUnfinishedWork(checkout: Checkout): Promise<void> {
  if (checkout.isMerging) {
    throw new CheckoutRefusal("a merge is in progress; finish it with git commit, or undo it with git merge --abort");
  }
  if (await checkout.idOf("CHERRY_PICK_HEAD")) {
    throw new CheckoutRefusal("a cherry-pick is in progress; finish it, or undo it with git cherry-pick --abort");
  }
  refuseIfAny([...(await unresolvedPaths(checkout))], "these files have unresolved conflicts; resolve them first");
}

export async function refuseStagedChanges(checkout: Checkout, head: ObjectId): Promise<void> {
  refuseIfAny(
    await stagedAgainst(checkout, head),
    "these staged changes would become part of the result; commit or stash them first",
  );
}

/** The files that are there, and differ from the index. */
async function editedFiles(checkout: Checkout): Promise<Path[]> {
  // Otherwise a file that was only touched counts as changed.
  await checkout.gitOrNull(["update-index", "--refresh"]);
  return checkout.records(["diff-files", "-z", "--name-only", "--ignore-submodules", "--diff-filter=d"]);
}

/** As `editedFiles`, against these versions, whatever the index says. */
export async function editedFrom(checkout: Checkout, versions: readonly Entry[]): Promise<Path[]> {
  if (versions.length === 0) return [];
  return checkout.withDraftIndex(async (draft) => {
    // With that setting, git would take the new entries on trust.
    await draft.git(["-c", "core.ignoreStat=false", "update-index", "-z", "--index-info"], indexInfo([], versions));
    return editedFiles(draft);
  });
}

function isOldVersionByteForByte(disk: Disk, { path, oldMode, oldId }: FileDifference): boolean {
  if (disk.kindOf(path) !== "file") return false;
  const stats = lstatSync(disk.place(path));
  if (!stats.isFile() || stats.size > MAX_BYTES_READ || !(stats.mode & 0o400)) return false;
  if ((stats.mode & 0o100 ? MODE.executable : MODE.file) !== oldMode) return false;
  return hashObject(algorithmOf(oldId), "blob", readFileSync(disk.place(path))) === oldId;
}

/** Work on files that the result leaves alone is no obstacle, as with `git merge`. */
export async function refuseEditsTo(
  checkout: Checkout,
  leaving: readonly FileDifference[],
  conflicted: readonly Path[],
): Promise<void> {
  const disk = new Disk(checkout.root);
  const suspects =
    leaving.length > MAX_FILES_READ ? leaving : leaving.filter((old) => !isOldVersionByteForByte(disk, old));
  const written = new Set([...suspects.map(({ path }) => path), ...conflicted]);
  if (written.size === 0) return;
  const overlooked = (await readIndex(checkout)).filter(({ path, overlooked }) => overlooked && written.has(path));
  const edited = [...(await editedFiles(checkout)), ...(await editedFrom(checkout, overlooked))];
  refuseIfAny(
    edited.filter((path) => written.has(path)),
    "the merge would overwrite uncommitted changes to these files; commit or stash them first",
  );
}

/** With the old versions gone, whatever lies at, above or below a new one is the user's, ignored or not. */
export function refuseFilesInTheWay(checkout: Checkout, arriving: readonly FileDifference[]): void {
  const disk = new Disk(checkout.root);
  refuseIfAny(
    arriving.flatMap(({ path, newMode }) => [
      ...parentsOf(path).filter((parent) => disk.kindOf(parent) === "file"),
      ...((newMode === MODE.submodule ? disk.kindOf(path) === "file" : disk.holdsFiles(path)) ? [path] : []),
    ]),
    "the merge would overwrite these untracked files; move or remove them first",
  );
}
