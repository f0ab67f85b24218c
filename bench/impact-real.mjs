// Holds `impact` against separate runs of `check`, and against git, for a refactoring that a merge commit landed.
// Its open pull requests are the newest unmerged heads under refs/pull/ that are older than it, so use a mirror.
// usage: node bench/impact-real.mjs REPOSITORY MERGE [--most N]
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { CLI } from "../test/support/deployment.mjs";
import { gitEnv } from "../test/support/sketch.mjs";

const { values, positionals } = parseArgs({
  options: { most: { type: "string", default: "40" } },
  allowPositionals: true,
});
const [original, merge] = positionals;
// Git writes its results, so it gets a repository of its own that borrows the objects.
const scratch = mkdtempSync(join(tmpdir(), "bench-"));
const directory = join(scratch, "repository");
const options = { env: gitEnv, encoding: "utf8", maxBuffer: 2 ** 30 };
execFileSync("git", ["clone", "-q", "--mirror", "--shared", resolve(original), directory], options);
const git = (...args) => execFileSync("git", ["-C", directory, ...args], options).trim();
const run = (...args) =>
  JSON.parse(spawnSync(process.execPath, [CLI, ...args, "--repo", directory, "--format", "json"], options).stdout);
const lines = (text) => text.split("\n").filter(Boolean);

function mergeInGit(ours, theirs) {
  const args = [
    "-c",
    "merge.directoryRenames=false",
    "merge-tree",
    "--write-tree",
    "--name-only",
    "--no-messages",
    "-z",
  ];
  const { status, stdout } = spawnSync("git", ["-C", directory, ...args, ours, theirs], options);
  const [tree, ...paths] = stdout.split("\0").filter(Boolean);
  return { clean: status === 0, tree, paths };
}

function openAt() {
  const landedAt = Number(git("log", "-1", "--format=%ct", merge));
  const listing = ["--sort=-committerdate", "--format=%(committerdate:unix) %(refname)", `--no-merged=${merge}`];
  const pulls = lines(git("for-each-ref", ...listing, "refs/pull/*/head")).map((line) => line.split(" "));
  return pulls.flatMap(([time, ref]) => (Number(time) < landedAt ? ref : [])).slice(0, Number(values.most));
}

/** Written apart from the product's own rule. */
function outcomeOf({ merge, findings, groups, fix }) {
  const loud = findings.filter(({ level }) => level !== "notice");
  if (merge.clean && loud.length === 0) return "unaffected";
  const isMended = ({ id, hint }) =>
    fix.hints.includes(hint) || groups.some((group) => group.findingIds.includes(id) && fix.hints.includes(group.hint));
  return fix?.clean && loud.every(isMended) ? "fixable" : "needs-author";
}

try {
  const [base, head] = git("rev-parse", `${merge}^1`, `${merge}^2`).split("\n");
  const landed = git("commit-tree", mergeInGit(base, head).tree, "-p", base, "-p", head, "-m", "Land");
  const { branches } = run("impact", base, head, ...openAt());
  const tally = { branches: branches.length, "differ from check": 0, "differ from git": 0 };
  const count = (what) => (tally[what] = (tally[what] ?? 0) + 1);
  // A path that git sets aside ends in the name of its side.
  const plain = (paths) => paths.map((path) => path.replace(/~[^/]*$/, "")).sort();
  for (const { ref, outcome, conflictedPaths, findings } of branches) {
    const today = mergeInGit(base, ref);
    const inGit = today.clean ? mergeInGit(landed, ref) : today;
    const report = run("check", today.clean ? landed : base, ref);
    const checked = JSON.stringify(report.findings)
      .replaceAll(landed, head)
      .replaceAll(landed.slice(0, 7), head.slice(0, 7));
    const differences = {
      check:
        outcome !== (today.clean ? outcomeOf(report) : "already-conflicting") ||
        !isDeepStrictEqual(findings, JSON.parse(checked)),
      git: !isDeepStrictEqual(plain(conflictedPaths), plain(inGit.paths)) || (outcome === "unaffected" && !inGit.clean),
    };
    count(outcome);
    if (inGit.clean && outcome !== "unaffected") count("affected, though clean in git");
    for (const oracle of Object.keys(differences).filter((each) => differences[each])) {
      count(`differ from ${oracle}`);
      console.log(`${ref} differs from ${oracle}`);
    }
  }
  console.table(tally);
} finally {
  rmSync(scratch, { recursive: true });
}
