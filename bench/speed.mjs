// Times `check`, findings included, in turn with `git merge-tree`.
// usage: npm run bench -- [--scale N] [--runs N] [--keep DIR] [--scan REPOSITORY] [--against DIR] [WORKLOAD...]
// --against also times the build in another copy of the project, such as a release.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gitVersion } from "../test/support/oracle.mjs";
import { gitEnv } from "../test/support/sketch.mjs";

const { values, positionals } = parseArgs({
  options: {
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "9" },
    keep: { type: "string" },
    scan: { type: "string" },
    against: { type: "string" },
  },
  allowPositionals: true,
});
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "bench-"));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** `ms` is by the clock. `cpu` counts every thread and child, and is the one to trust on a busy machine. */
function time(command, args, env = {}) {
  const start = performance.now();
  const result = spawnSync("bash", ["-c", '"$@" 3>&-; status=$?; times >&3; exit $status', "-", command, ...args], {
    env: { ...gitEnv, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 31 - 1,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const ms = performance.now() - start;
  const spans = [...result.output[3].split("\n")[1].matchAll(/(\d+)m([\d.]+)s/g)];
  return {
    ...result,
    ms,
    cpu: spans.reduce((sum, [, minutes, seconds]) => sum + 60_000 * minutes + 1000 * seconds, 0),
  };
}

function node(...args) {
  const result = time(process.execPath, ["--require", beside("report-memory.cjs"), ...args]);
  if (result.status > 1) throw new Error(result.stderr);
  return { ...result, megabytes: Number(/peak (\d+) KB/.exec(result.stderr)[1]) / 1024 };
}

/** What git writes goes to a scratch directory. From the second run on it is there already, which is git at its fastest. */
function mergeTree(repository, ours, theirs) {
  const env = { GIT_OBJECT_DIRECTORY: repository.written, GIT_ALTERNATE_OBJECT_DIRECTORIES: repository.objects };
  return time(
    "git",
    ["-C", repository.directory, "-c", "merge.directoryRenames=false", "merge-tree", "--write-tree", ours, theirs],
    env,
  );
}

function open(directory) {
  const objects = execFileSync("git", ["-C", directory, "rev-parse", "--git-path", "objects"], { encoding: "utf8" });
  return { directory, objects: resolve(directory, objects.trim()), written: mkdtempSync(join(scratch, "objects-")) };
}

/** What it costs this process to start any program is not git's time. */
const spawning = median(Array.from({ length: 21 }, () => time("true", []).ms));

const builds = { "": beside(".."), ...(values.against && { " (against)": resolve(values.against) }) };

/** A build's run, less Node's bare start. */
function ours(build, script, ...args) {
  const [run, bare] = [node(join(build, script), ...args), node("-e", "")];
  return { ...run, ms: run.ms - bare.ms, cpu: run.cpu - bare.cpu };
}

const MAIN = "dist/src/cli/main.js";

/** Like `measureScan`, it gives a list of runs, each with git's times and those of each build. */
function measureWorkload(name) {
  const directory = join(values.keep ?? scratch, `${name}-${values.scale}`);
  if (!existsSync(directory)) node(beside("build-workload.mjs"), name, directory, values.scale);
  const repository = open(directory);
  mergeTree(repository, "base", "head");
  return Array.from({ length: Number(values.runs) }, () => {
    const git = mergeTree(repository, "base", "head");
    const each = Object.values(builds).map((build) => {
      const { stdout, ms, cpu, megabytes } =
        name === "typical"
          ? ours(build, "bench/warm-check.mjs", directory)
          : ours(build, MAIN, "check", "base", "head", "--repo", directory, "--format", "json");
      const report = JSON.parse(stdout);
      if (["split", "imports"].includes(name) && !report.fix?.clean)
        throw new Error(`${name}: the fix leaves a conflict`);
      if (report.merge.tree !== git.stdout.split("\n")[0]) throw new Error(`${name}: the tree differs from git's`);
      return report.warmMs ? { ms: report.warmMs, cpu: Number.NaN, megabytes } : { ms, cpu, megabytes };
    });
    return { git: { ms: git.ms - spawning, cpu: git.cpu }, each };
  });
}

function measureScan(directory) {
  const repository = open(directory);
  const log = execFileSync("git", ["-C", directory, "log", "--merges", "--max-parents=2", "--format=%P"], {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const git = { ms: 0, cpu: 0 };
  for (const line of log.trim().split("\n")) {
    const { ms, cpu } = mergeTree(repository, ...line.split(" "));
    git.ms += ms - spawning;
    git.cpu += cpu;
  }
  const each = Object.values(builds).map((build) => ours(build, MAIN, "scan", "--repo", directory, "--format", "json"));
  return [{ git, each }];
}

const names =
  positionals.length > 0 || values.scan ? positionals : ["typical", "bulk-move", "imports", "ties", "matrix", "split"];
const round = (number) => Number(number.toPrecision(3));
const table = {};
try {
  for (const name of [...names, ...(values.scan ? ["scan"] : [])]) {
    const runs = name === "scan" ? measureScan(values.scan) : measureWorkload(name);
    for (const [at, label] of Object.keys(builds).entries()) {
      const [[gitMs, ms], [gitCpu, cpu]] = ["ms", "cpu"].map((key) => [
        median(runs.map(({ git }) => git[key])),
        median(runs.map(({ each }) => each[at][key])),
      ]);
      table[name + label] = {
        "git ms": round(gitMs),
        "ours ms": round(ms),
        ratio: round(ms / gitMs),
        "git CPU": round(gitCpu),
        ...(cpu > 0 && { "our CPU": round(cpu), "CPU ratio": round(cpu / gitCpu) }),
        "peak MB": Math.round(Math.max(...runs.map(({ each }) => each[at].megabytes))),
      };
    }
  }
} finally {
  rmSync(scratch, { recursive: true });
}
console.log(`Node ${process.version}, git ${gitVersion}, ${cpus().length} x ${cpus()[0].model}, scale ${values.scale}`);
console.table(table);
