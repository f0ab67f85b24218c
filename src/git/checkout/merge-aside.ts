// For a git whose `merge-tree` is missing or takes no options: `git merge` itself, in a checkout that is thrown away.
import { copyFileSync, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nameOf, parentOf, pathFromBytes } from "../../engine/objects/path.js";
import { MODE } from "../../engine/objects/tree.js";
import { gitFailure, runGit, tryGit } from "../run-git.js";
import type { Checkout } from "./checkout.js";
import { Disk } from "./disk.js";
import { shellQuoted } from "./drivers.js";
import { parseEntry, readIndex } from "./entries.js";
import { conflictMessagesIn, type GitMergeJob, type GitsMerge, standInFor } from "./gits-merge.js";

const FLAGS = ["--strategy=ort", "--no-commit", "--no-ff", "--no-stat", "--no-autostash", "--no-verify-signatures"];

/** Nothing but the merge may happen there. With `submodule.recurse`, a failure would reset the real submodules. */
const SETTINGS = [
  "submodule.recurse=false",
  "core.hooksPath=/dev/null",
  "core.fsmonitor=",
  "core.sparseCheckout=false",
  "core.splitIndex=false",
  "rerere.enabled=false",
  "branch.HEAD.mergeOptions=",
  "merge.verbosity=2",
  "user.name=merge-preview",
  "user.email=merge-preview@invalid",
];

/** Git takes missing files for unchanged ones. So the tree needs only what a merge reads: attributes and submodules. */
async function furnish(checkout: Checkout, tree: string): Promise<void> {
  const [real, aside] = [new Disk(checkout.root), new Disk(tree)];
  const index = await readIndex(checkout);
  const attributes = index.map(({ path }) => path).filter((path) => nameOf(path) === ".gitattributes");
  for (const path of new Set([".gitattributes", ...attributes])) {
    if (real.kindOf(path) !== "file" || !lstatSync(real.place(path)).isFile()) continue;
    aside.makeDirectory(parentOf(path));
    copyFileSync(real.place(path), aside.place(path));
  }
  for (const { path, mode } of index) {
    if (mode !== MODE.submodule || real.kindOf(`${path}/.git`) === "nothing") continue;
    const directory = await checkout.git(["rev-parse", "--resolve-git-dir", join(checkout.root, path, ".git")]);
    aside.makeDirectory(path);
    writeFileSync(aside.place(`${path}/.git`), `gitdir: ${directory}\n`);
  }
}

/** A driver expects to run at the top of the real checkout, with the three versions beside it. */
async function driversAtHome(checkout: Checkout, overridden: readonly string[]): Promise<string[]> {
  const quoted = (text: string): string => shellQuoted(text).replaceAll("%", "%%");
  const root = quoted(checkout.root);
  const restore = [...overridden, "GIT_CONFIG_PARAMETERS"].map((name) => {
    const value = checkout.env[name];
    return value === undefined ? `unset ${name}` : `${name}=${quoted(value)}`;
  });
  return [...(await checkout.settings())]
    .filter(([key]) => /^merge\..+\.driver$/.test(key))
    .map(([key, command]) =>
      [
        `${key}=cp %O %A %B ${root} && (cd ${root} || exit 255`,
        ...restore,
        command,
        `) >&2; status=$?; cat ${root}/%A >%A; rm -f ${root}/%O ${root}/%A ${root}/%B; exit $status`,
      ].join("\n"),
    );
}

export function mergeAside({ checkout, ours, theirs, settings, flags, env }: GitMergeJob): Promise<GitsMerge> {
  return checkout.withScratch(async (scratch) => {
    const [own, tree, ignored] = ["git", "tree", "ignored"].map((name) => join(scratch, name));
    for (const directory of [own, tree]) mkdirSync(directory);
    const common = await checkout.git(["rev-parse", "--path-format=absolute", "--git-common-dir"]);
    writeFileSync(join(own, "commondir"), `${common}\n`);
    writeFileSync(join(own, "HEAD"), `${ours}\n`);
    writeFileSync(join(own, "config.worktree"), checkout.readState("config.worktree") ?? "");
    writeFileSync(ignored, "*\n");
    await furnish(checkout, tree);

    const variables = { GIT_DIR: own, GIT_WORK_TREE: tree, GIT_INDEX_FILE: join(own, "index"), LC_ALL: "C" };
    const place = { ...checkout.place, directory: tree, env: { ...env, ...variables } };
    const drivers = await driversAtHome(checkout, Object.keys(variables));
    const all = [...SETTINGS, `core.excludesFile=${ignored}`, ...drivers].flatMap((setting) => ["-c", setting]);
    const git = async (...args: string[]): Promise<string> => pathFromBytes(await runGit([...all, ...args], place));
    await git("read-tree", ours);
    const standIns = { ours: "HEAD", theirs: standInFor(theirs) };
    const merging = [...all, ...settings, "merge", ...FLAGS, ...flags, standIns.theirs];
    const { status, stdout, stderr } = await tryGit(merging, place);
    if (status !== 0 && status !== 1) throw gitFailure("merge", stderr, status);
    return {
      tree: (await (status === 0 ? git("write-tree") : git("rev-parse", "--verify", "AUTO_MERGE"))).trim(),
      clean: status === 0,
      stages: (await git("ls-files", "-z", "--unmerged")).split("\0").slice(0, -1).map(parseEntry),
      messages: conflictMessagesIn(pathFromBytes(stdout)),
      printed: stderr.replace(/^Automatic merge went well.*\n/m, ""),
      standIns,
    };
  });
}
