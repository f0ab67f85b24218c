import { treesOf } from "../../engine/objects/commit.js";
import { pathFromBytes } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { gitFailure, tryGit } from "../run-git.js";
import type { Checkout } from "./checkout.js";
import { parseEntry } from "./entries.js";
import {
  conflictMessagesIn,
  type GitMergeJob,
  type GitMergeOptions,
  type GitsMerge,
  standInFor,
} from "./gits-merge.js";
import { lending } from "./loose-objects.js";
import { emptyTree, makeCommit } from "./made-objects.js";
import type { Sides } from "./step.js";
import type { Workplace } from "./workplace.js";

const USAGE_ERROR = 129;

/** Undefined if this git is too old: the command came with 2.38, and its `-X` with 2.43. */
async function mergeTree({
  checkout,
  ours,
  theirs,
  settings,
  flags,
  env,
}: GitMergeJob): Promise<GitsMerge | undefined> {
  const standIns = { ours: standInFor(ours), theirs: standInFor(theirs) };
  const { status, stdout, stderr } = await tryGit(
    [...settings, "merge-tree", "--write-tree", "-z", ...flags, standIns.ours, standIns.theirs],
    { ...checkout.place, env },
  );
  if (status === USAGE_ERROR) return undefined;
  const [first, ...rest] = pathFromBytes(stdout).split("\0");
  if (status === null || status > 1 || rest.length === 0) throw gitFailure("merge-tree", stderr, status);
  return {
    tree: first.slice(-ours.length),
    clean: status === 0,
    stages: status === 0 ? [] : rest.slice(0, rest.indexOf("")).map(parseEntry),
    messages: conflictMessagesIn(rest.join("\0")),
    // Whatever a driver printed comes before the tree's id.
    printed: first.slice(0, -ours.length) + stderr,
    standIns,
  };
}

async function mergeCommits(
  checkout: Checkout,
  [ours, theirs]: readonly ObjectId[],
  { renormalize, gitOptions = [] }: GitMergeOptions,
  env = checkout.env,
): Promise<GitsMerge> {
  const settings = renormalize === undefined ? [] : ["-c", `merge.renormalize=${renormalize}`];
  const flags = ["--allow-unrelated-histories", ...gitOptions.map((option) => `--strategy-option=${option}`)];
  const job = { checkout, ours, theirs, settings, flags, env };
  return (await mergeTree(job)) ?? (await import("./merge-aside.js")).mergeAside(job);
}

/** `trees` are the ancestor's, ours and theirs. Git finds the ancestor in history, so one is made up for them. */
export function mergeTreesByGit(
  checkout: Checkout,
  trees: readonly ObjectId[],
  options: GitMergeOptions,
): Promise<GitsMerge> {
  const root = makeCommit(trees[0], []);
  const tips = [makeCommit(trees[1], [root.id], "ours"), makeCommit(trees[2], [root.id], "theirs")];
  return checkout.withScratch(async (directory) => {
    const env = lending([root, ...tips], directory, checkout.env);
    const merge = await mergeCommits(checkout, [tips[0].id, tips[1].id], options, env);
    return { ...merge, standIns: { ...merge.standIns, ancestor: root.id } };
  });
}

/** What git itself makes of the step. */
export async function mergeByGit(
  { checkout, repository }: Workplace,
  { ours, theirs, ancestors }: Sides,
  options: GitMergeOptions,
): Promise<GitsMerge> {
  if (!ancestors) return mergeCommits(checkout, [ours, theirs], options);
  const [our, their, ancestor = emptyTree(ours)] = await treesOf(repository.store, [ours, theirs, ...ancestors]);
  return mergeTreesByGit(checkout, [ancestor, our, their], options);
}
