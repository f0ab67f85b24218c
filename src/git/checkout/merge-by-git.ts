import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { deflateSync } from "node:zlib";
import { pathFromBytes } from "../../engine/objects/path.js";
import type { GitObject, ObjectId } from "../../engine/objects/store.js";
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
import { emptyTree, makeCommit, treesOf } from "./made-objects.js";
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
    { directory: checkout.root, env },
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

/** An environment in which git finds these objects too. That takes no process, and leaves no litter. */
function lending(objects: readonly GitObject[], directory: string, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  for (const { id, type, data } of objects) {
    mkdirSync(join(directory, id.slice(0, 2)), { recursive: true });
    const content = Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data]);
    writeFileSync(join(directory, id.slice(0, 2), id.slice(2)), deflateSync(content));
  }
  const places = [`"${directory.replace(/["\\]/g, "\\$&")}"`, env.GIT_ALTERNATE_OBJECT_DIRECTORIES];
  return { ...env, GIT_ALTERNATE_OBJECT_DIRECTORIES: places.filter(Boolean).join(delimiter) };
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
  const merge = ancestors
    ? await treesOf(repository, [ours, theirs, ...ancestors]).then(([our, their, ancestor = emptyTree(ours)]) =>
        mergeTreesByGit(checkout, [ancestor, our, their], options),
      )
    : await mergeCommits(checkout, [ours, theirs], options);
  if (merge.printed) process.stderr.write(merge.printed);
  return merge;
}
