// What a commit with nothing to correct costs under `git rebase -s follow`, in CPU time beside git's own strategy.
// usage: node bench/strategy.mjs [--commits N] [--runs N] [--at REVISION] [--program FILE] REPOSITORY...
// The branch is N commits of the repository's main line. Base is the N that came next, less their changes to the
// branch's files, so that the rebase is clean. --program times another build of the strategy.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gitVersion } from "../test/support/oracle.mjs";
import { times } from "../test/support/seeded.mjs";
import { gitEnv } from "../test/support/sketch.mjs";

const { values, positionals } = parseArgs({
  options: {
    commits: { type: "string", default: "50" },
    runs: { type: "string", default: "3" },
    at: { type: "string", default: "HEAD" },
    program: {
      type: "string",
      default: fileURLToPath(new URL("../dist/src/cli/git-merge-follow.js", import.meta.url)),
    },
  },
  allowPositionals: true,
});
if (positionals.length === 0) throw new Error("name at least one repository");
const count = Number(values.commits);
const scratch = mkdtempSync(join(tmpdir(), "bench-"));
const env = { ...gitEnv, PATH: join(scratch, "bin") + delimiter + process.env.PATH };
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >>> 1];

const gitIn =
  (cwd) =>
  (args, input = "") =>
    execFileSync("git", args, { cwd, env, input, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 30 }).trimEnd();

/** The milliseconds of CPU that a command and all its children take. */
function cpuTime(cwd, command) {
  const report = execFileSync("bash", ["-c", `{ ${command}; } >&2 && times`], { cwd, env, stdio: "pipe" }).toString();
  const spans = [...report.split("\n")[1].matchAll(/(\d+)m([\d.]+)s/g)];
  return spans.reduce((sum, [, minutes, seconds]) => sum + 60_000 * minutes + 1000 * seconds, 0);
}

function makeBranches(git) {
  const line = git(["rev-list", "--first-parent", "--reverse", `-${2 * count + 1}`, values.at]).split("\n");
  const [fork, picks, later] = [line[0], line.slice(1, count + 1), line.slice(count + 1)];
  const copy = (parent, commit, tree) =>
    git(["commit-tree", "-p", parent, tree], git(["log", "-1", "--format=%B", commit]));
  const head = picks.reduce((parent, commit) => copy(parent, commit, `${commit}^{tree}`), fork);
  const taken = new Set(git(["log", "-z", "--format=", "--name-only", "--no-renames", `${fork}..${head}`]).split("\0"));
  git(["read-tree", fork]);
  const base = later.reduce((parent, commit) => {
    const changes = git(["diff-tree", "-r", "-z", `${commit}~`, commit]).matchAll(
      /:\d+ (\d+) \w+ (\w+) \w\0([^\0]*)\0/g,
    );
    const entries = [...changes].filter(([, , , path]) => !taken.has(path));
    git(
      ["update-index", "-z", "--index-info"],
      entries.map(([, mode, id, path]) => `${mode} ${id}\t${path}\0`).join(""),
    );
    return copy(parent, commit, git(["write-tree"]));
  }, fork);
  return { base, head };
}

function measure(repository, checkout) {
  gitIn(".")([
    "clone",
    "-q",
    "--shared",
    "--no-checkout",
    "-c",
    "gc.auto=0",
    "-c",
    "maintenance.auto=false",
    repository,
    checkout,
  ]);
  const git = gitIn(checkout);
  const { base, head } = makeBranches(git);
  const rebase = (strategy) => {
    git(["checkout", "-q", "--force", "--detach", head]);
    const time = cpuTime(checkout, `git rebase -q -s ${strategy} ${base}`);
    return { time, tree: git(["rev-parse", "HEAD^{tree}"]) };
  };
  const bareNode = () => cpuTime(checkout, "for _ in {1..20}; do node -e 0; done") / 20;
  const runs = times(Number(values.runs), () => {
    const [gits, before, ours, after] = [rebase("ort"), bareNode(), rebase("follow"), bareNode()];
    if (ours.tree !== gits.tree) throw new Error(`${repository} has something to correct here; try another --at`);
    return { gits: gits.time, ours: ours.time, node: (before + after) / 2 };
  });
  const [gits, ours, node] = ["gits", "ours", "node"].map((key) => median(runs.map((run) => run[key])));
  const extra = (ours - gits) / count;
  return {
    files: git(["ls-files"]).split("\n").length,
    "git s": Number((gits / 1000).toFixed(2)),
    "follow s": Number((ours / 1000).toFixed(2)),
    "more per commit, ms": Math.round(extra),
    "bare Node, ms": Math.round(node),
    "in starts of Node": Number((extra / node).toFixed(2)),
  };
}

try {
  mkdirSync(join(scratch, "bin"));
  chmodSync(values.program, 0o755);
  symlinkSync(resolve(values.program), join(scratch, "bin/git-merge-follow"));
  console.log(`Node ${process.version}, git ${gitVersion}, ${count} commits`);
  console.table(Object.fromEntries(positionals.map((path, at) => [path, measure(path, join(scratch, String(at)))])));
} finally {
  rmSync(scratch, { recursive: true });
}
