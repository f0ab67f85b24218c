import { shortId } from "../../engine/objects/commit.js";
import type { ObjectId } from "../../engine/objects/store.js";
import type { Checkout } from "./checkout.js";

/** One three-way merge into a checkout: all of a merge, one commit of a series, a stash or a patch. */
export interface Sides {
  /** "patch" stands for any other command that leaves conflicts, such as `git checkout -m`. */
  command: "merge" | "rebase" | "cherry-pick" | "revert" | "stash" | "am" | "patch";
  /** What is checked out. */
  ours: ObjectId;
  theirs: ObjectId;
  /** Absent in a merge, where history gives them. */
  ancestors?: ObjectId[];
}

export interface Step extends Sides {
  /** What git's conflict markers call the sides. Ours is HEAD by default. */
  labels: { ours?: string; theirs: string; ancestor?: string };
  /** What messages call the sides. */
  names: { ours: string; theirs: string };
}

type PickCommand = "rebase" | "cherry-pick" | "revert";

const branchName = (ref: string | null): string | undefined => /^refs\/heads\/(.+)/.exec(ref ?? "")?.[1];

/** A branch at this commit, or else its id. */
export async function nameOfCommit(checkout: Checkout, commit: ObjectId): Promise<string> {
  const refs = ["refs/heads", "refs/remotes", "refs/tags"];
  const format = "--format=%(if)%(symref)%(then)%(else)%(refname:short)%(end)";
  const names = await checkout.git(["for-each-ref", format, "--points-at", commit, ...refs]);
  return names.split("\n").find(Boolean) ?? shortId(commit);
}

export async function mergeStep(checkout: Checkout, ours: ObjectId, theirs: ObjectId, typed: string): Promise<Step> {
  // As after `git pull`, which has only an id to give.
  const name = [theirs, "FETCH_HEAD", "@{-1}"].includes(typed) ? await nameOfCommit(checkout, theirs) : typed;
  const names = { ours: (await checkout.branch()) ?? "HEAD", theirs: name };
  return { command: "merge", ours, theirs, labels: { theirs: typed === "FETCH_HEAD" ? theirs : typed }, names };
}

/** The step that applies `commit` to `ours`, or for a revert takes it out. `parent` is absent for a root commit. */
export async function pickStep(
  checkout: Checkout,
  command: PickCommand,
  ours: ObjectId,
  commit: ObjectId,
  parent: ObjectId | undefined,
): Promise<Step> {
  const own = await checkout.git(["rev-list", "-1", "--no-commit-header", "--format=%h (%s)", commit, "--"]);
  const parents = parent ? `parent of ${own}` : "(empty tree)";
  const rebaseState = (name: string) =>
    checkout.readState(`rebase-merge/${name}`) ?? checkout.readState(`rebase-apply/${name}`);
  const onto = command === "rebase" ? rebaseState("onto")?.trim() : undefined;
  const names = {
    ours: onto ? await nameOfCommit(checkout, onto) : ((await checkout.branch()) ?? "HEAD"),
    theirs:
      (onto && branchName(rebaseState("head-name"))) ||
      `${command === "revert" ? "the revert of " : ""}${shortId(commit)}`,
  };
  return command === "revert" && parent
    ? { command, ours, theirs: parent, ancestors: [commit], labels: { theirs: parents, ancestor: own }, names }
    : {
        command,
        ours,
        theirs: commit,
        ancestors: parent ? [parent] : [],
        labels: { theirs: own, ancestor: parents },
        names,
      };
}

/** A merge commit gives a step for each parent: git does not say which one it picked against. */
export async function pickSteps(
  checkout: Checkout,
  command: PickCommand,
  ours: ObjectId,
  commit: ObjectId,
): Promise<Step[]> {
  const parents = (await checkout.git(["rev-parse", `${commit}^@`])).split("\n");
  return Promise.all(parents.map((parent) => pickStep(checkout, command, ours, commit, parent || undefined)));
}

export async function ancestorLabel(checkout: Checkout, { labels, ours, theirs }: Step): Promise<string> {
  if (labels.ancestor) return labels.ancestor;
  const bases = (await checkout.gitOrNull(["merge-base", "--all", ours, theirs]))?.split("\n") ?? [];
  if (bases.length === 1) return checkout.git(["rev-parse", "--short", bases[0]]);
  return bases.length === 0 ? "empty tree" : "merged common ancestors";
}
