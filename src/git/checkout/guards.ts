import { lstat } from "node:fs/promises";
import { type Path, parentsOf, pathToBytes } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import type { Checkout } from "./checkout.js";

/** The checkout is in no state for the merge, and nothing was changed. */
export class CheckoutRefusal extends Error {
  override readonly name = "CheckoutRefusal";

  constructor(
    message: string,
    readonly paths: readonly Path[] = [],
  ) {
    super(message);
  }
}

function refuseIfAny(paths: readonly Path[], message: string): void {
  if (paths.length > 0) throw new CheckoutRefusal(message, [...new Set(paths)]);
}

export async function refuseUnfinishedWork(checkout: Checkout): Promise<void> {
  if (checkout.isMerging) {
    throw new CheckoutRefusal("a merge is in progress; finish it with git commit, or undo it with git merge --abort");
  }
  if (await checkout.gitOrNull(["rev-parse", "-q", "--verify", "CHERRY_PICK_HEAD"])) {
    throw new CheckoutRefusal("a cherry-pick is in progress; finish it, or undo it with git cherry-pick --abort");
  }
  refuseIfAny(
    (await checkout.records(["ls-files", "-z", "--unmerged"])).map((entry) => entry.slice(entry.indexOf("\t") + 1)),
    "these files have unresolved conflicts; resolve them first",
  );
}

export async function refuseStagedChanges(checkout: Checkout): Promise<void> {
  refuseIfAny(
    await checkout.records(["diff-index", "-z", "--name-only", "--cached", "--ignore-submodules=none", "HEAD", "--"]),
    "these staged changes would become part of the result; commit or stash them first",
  );
}

/** Untracked paths, ignored ones included, that lie at, above or below one of `written`. */
async function untrackedInTheWay(checkout: Checkout, written: ReadonlySet<Path>): Promise<Path[]> {
  const entries = await checkout.records(["ls-files", "-z", "--others", "--directory", "--no-empty-directory"]);
  const untracked = new Set(entries);
  const inTheWay = entries.filter((entry) => [entry, ...parentsOf(entry)].some((path) => written.has(path)));
  for (const path of written) {
    const parents = parentsOf(path);
    inTheWay.push(...parents.filter((parent) => untracked.has(parent)));
    // Git lists an untracked directory without its contents.
    if (!parents.some((parent) => untracked.has(`${parent}/`))) continue;
    const taken = await lstat(pathToBytes(`${checkout.root}/${path}`)).then(
      () => true,
      (error: NodeJS.ErrnoException) => error.code === "ENOTDIR",
    );
    if (taken) inTheWay.push(path);
  }
  return inTheWay;
}

/** Work on files that the result leaves alone is no obstacle, as with `git merge`. */
export async function refuseToOverwrite(
  checkout: Checkout,
  tree: ObjectId,
  conflicted: readonly Path[],
): Promise<void> {
  const names = ["-z", "--name-only", "--ignore-submodules"];
  const written = new Set([
    ...(await checkout.records(["diff-tree", "-r", ...names, "HEAD", tree, "--"])),
    ...conflicted,
  ]);
  // Otherwise a file that was only touched counts as changed.
  await checkout.gitOrNull(["update-index", "--refresh"]);
  refuseIfAny(
    (await checkout.records(["diff-files", ...names, "--diff-filter=d"])).filter((path) => written.has(path)),
    "the merge would overwrite uncommitted changes to these files; commit or stash them first",
  );
  refuseIfAny(
    await untrackedInTheWay(checkout, written),
    "the merge would overwrite these untracked files; move or remove them first",
  );
  // Git's own dry run finds the rest: a held index lock, an unsafe name, an edit hidden by assume-unchanged.
  await checkout.git(["read-tree", "--dry-run", "-m", "-u", "HEAD", tree]);
}
