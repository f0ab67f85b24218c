// With no finding, a step under `follow` ends as it does under git's own strategy. ORT_SEEDS=FIRST-LAST tries others.
import { join } from "node:path";
import { expect, test } from "vitest";
import { SHAPES } from "../support/random-merges.mjs";
import { git, scratchDirectory } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";
import { checkoutOf, intercepting, lines, type TestCheckout } from "./support.js";

const [FIRST, LAST] = (process.env.ORT_SEEDS ?? "0-41").split("-").map(Number);
const MAX_STOPS = 4;

const KINDS = [
  ["mixed", "merge STRATEGY origin/base"],
  ["crissCross", "merge STRATEGY origin/base"],
  ["crowded", "cherry-pick STRATEGY origin/base"],
  ["branch", "rebase STRATEGY origin/base"],
  ["branch", "rebase --rebase-merges STRATEGY origin/base"],
  ["crissCross", "rebase --rebase-merges STRATEGY origin/base"],
  ["crowded", "merge STRATEGY origin/base"],
] as const;

const OPTIONS = ["ours", "theirs", "patience", "ignore-space-change", "no-renames", "find-renames=30", "renormalize"];
const SETTINGS = [
  ["merge.conflictStyle", "diff3"],
  ["merge.conflictStyle", "zdiff3"],
  ["merge.renames", "false"],
  ["merge.renameLimit", "1"],
  ["merge.directoryRenames", "true"],
  ["diff.algorithm", "patience"],
];
/** The first runs a script from the top of the checkout, and leaves a line for each of its runs. */
const DRIVERS = ["logged", "union", "binary"];

/** Three commits in a row, and one beside them. */
function library() {
  const history = new HistoryWriter();
  const first = history.commit("v0", [], { version: "0\n" });
  history.commit("v2", [history.commit("v1", [first], { version: "1\n" })], { version: "2\n" });
  history.commit("v3", [first], { version: "aside\n" });
  const directory = history.write(scratchDirectory());
  return { directory, versions: git(directory, "rev-parse", "v0", "v1", "v2", "v3").split("\n") };
}

function scenario(seed: number) {
  const random = seeded(seed);
  const [shape, command] = KINDS[seed % KINDS.length];
  const submodule = random.chance(0.4) ? library() : undefined;
  const everywhere: Record<string, string> = {};
  if (random.chance(0.4)) everywhere[".gitattributes"] = `* merge=${random.pick([DRIVERS[0], ...DRIVERS])}\n`;
  // Random moves often draw a finding. This keeps the most tangled merges in the comparison.
  const silenced = random.chance(0.75);
  if (silenced) everywhere[".github/merge-preview.yml"] = lines("ignore:", '  - "**"');

  const history = new HistoryWriter();
  const commits = SHAPES[shape](seed);
  const [marks, versions]: number[][] = [[], []];
  for (const [index, [snapshot, ...parents]] of commits.entries()) {
    versions.push(index > 0 && random.chance(0.6) ? 1 + random.below(3) : (versions[parents[0]] ?? 0));
    const link = submodule ? { vendored: { mode: "160000", text: submodule.versions[versions[index]] } } : {};
    const branch = ["head", "base"][commits.length - 1 - index] ?? "ancestor";
    const files = { ...Object.fromEntries(snapshot), ...everywhere, ...link };
    // A rebase would redo a merge of three with the strategy octopus.
    const from = parents.slice(0, command.startsWith("rebase") ? 2 : undefined).map((parent: number) => marks[parent]);
    marks.push(history.commit(branch, from, files, { replaceAll: true, message: `change ${index}/"é"` }));
  }
  return {
    origin: history.write(scratchDirectory()),
    command: command.replace("STRATEGY", `STRATEGY ${random.chance(0.3) ? `-X ${random.pick(OPTIONS)}` : ""}`),
    settings: times(random.below(3), () => random.pick(SETTINGS)),
    submodule,
    silenced,
    withoutMergeTree: random.chance(0.2),
  };
}

/**
 * The commits, the index, the files with their kinds and modes, and each run of the driver. Commits go by their trees,
 * since a rebase has `git merge` run any strategy but its own, and that ends messages and MERGE_HEAD with a line break.
 */
const STATE = `git log --graph --format='%T %an %s'; git log -1 --format=%T MERGE_HEAD --
  git ls-files --stage; git status --short; sort .git/driven
  find . -name .git -prune -o -printf '%p %y %m %l\\n' -type f -exec cksum {} + | sort`;

const stateOf = (checkout: TestCheckout, status: number | null) => ({ status, seen: checkout.sh(STATE).output });

/** What the command leaves at each stop. A rebase goes on with the conflicts staged as they are. */
function run(checkout: TestCheckout, command: string, variables: string) {
  let { status, output } = checkout.sh(`${variables} git ${command}`);
  const states = [stateOf(checkout, status)];
  while (status === 1 && checkout.read(".git/rebase-merge/done") !== null && states.length <= MAX_STOPS) {
    const next = checkout.sh(`git add --all && ${variables} git rebase --continue`);
    [status, output] = [next.status, output + next.output];
    states.push(stateOf(checkout, status));
  }
  return { states, output };
}

const compared: { command: string; stops: boolean }[] = [];

test.each(times(LAST - FIRST + 1, (index) => FIRST + index))("seed %i", (seed) => {
  const { origin, command, settings, submodule, silenced, withoutMergeTree } = scenario(seed);
  const [gits, ours] = ["ort", "follow"].map((strategy) => {
    const checkout = checkoutOf(origin);
    checkout.write(".git/driver", lines('echo "$4" >>.git/driven', 'git merge-file -L a -L b -L c "$1" "$2" "$3"'));
    for (const setting of [...settings, ["merge.logged.driver", "sh .git/driver %A %O %B %P"]])
      checkout.git("config", ...setting);
    if (submodule) git(".", "clone", "-q", "--branch=v0", submodule.directory, join(checkout.root, "vendored"));
    const variables = withoutMergeTree ? intercepting({ NO_MERGE_TREE: 1 }) : "";
    return run(checkout, command.replace("STRATEGY", `--strategy=${strategy}`), variables);
  });
  const hasFinding =
    /^((Carried|Updated|Moved|Fitted|Took|Kept) |failure: |warning: (?!this is git's|unable|exhaustive|you may|skipped|Cannot))/m;
  if (!silenced && hasFinding.test(ours.output.replaceAll("\r", "\n").replace(/Rebasing \S+/g, ""))) return;
  expect(ours.states, `${command}\n${settings}\n${gits.output}\n${ours.output}`).toEqual(gits.states);
  compared.push({ command, stops: gits.states[0].status !== 0 });
});

test("most seeds were compared, with and without a stop", () => {
  expect(compared.length).toBeGreaterThan(0.75 * (LAST - FIRST));
  expect(new Set(compared.map(({ stops }) => stops)).size).toBe(2);
});
