// Times what landing the `bulk-move` workload does to many open pull requests: by the command, and by the app.
// usage: npm run bench:impact -- [--pulls 300] [--forks 30] [--scale N] [--keep DIR] [command|app...]
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { CLI, Deployment } from "../test/support/deployment.mjs";
import { seeded, times } from "../test/support/seeded.mjs";
import { gitEnv, HistoryWriter } from "../test/support/sketch.mjs";
import { workload } from "./workloads.mjs";

const { values, positionals } = parseArgs({
  options: {
    pulls: { type: "string", default: "300" },
    forks: { type: "string", default: "30" },
    scale: { type: "string", default: "1" },
    keep: { type: "string" },
  },
  allowPositionals: true,
});
const [pulls, forks, scale] = [values.pulls, values.forks, values.scale].map(Number);
const scratch = mkdtempSync(join(tmpdir(), "bench-"));
const directory = join(values.keep ?? scratch, `impact-${pulls}-${forks}-${scale}`);
const branches = times(pulls, (index) => `pull-${index}`);
/** Of each ten: one adds a file beside those that it edits, and one edits a call that the refactoring edits too. */
const [ADDS, CLASHES] = [3, 7];
const expected = (kind) => times(pulls, (index) => index % 10).filter((rest) => rest === kind).length;

function build() {
  const { ancestor, base } = workload("bulk-move", scale);
  const [move] = base;
  const { word } = seeded(2);
  const paths = Object.keys(ancestor);
  const files = { ...ancestor };
  const history = new HistoryWriter();
  let tip = history.commit("main", [], ancestor);
  for (let fork = 0; fork < forks; fork++) {
    // The pull requests leave this file alone, so none conflicts today.
    const changed = paths[10 * fork + 5];
    files[changed] += `// change ${fork}\n`;
    move[`src/${changed}`] = files[changed];
    tip = history.commit("main", [tip], { [changed]: files[changed] });
    for (let index = fork; index < pulls; index += forks) {
      const first = 10 * ((index * 7) % Math.floor(paths.length / 10));
      const edit = (path) => [path, files[path].replace("();", `(${index});`)];
      const changes = Object.fromEntries(paths.slice(first, first + 3).map(edit));
      if (index % 10 === ADDS)
        changes[paths[first].replace(/\w+\.js$/, `${word()}.js`)] = `export const n = ${index};\n`;
      if (index % 10 === CLASHES) move[`src/${paths[first]}`] = files[paths[first]].replace("();", "(-1);");
      history.commit(branches[index], [tip], changes);
    }
  }
  const refactoring = history.commit("refactoring", [tip], move);
  // The base has moved on, so the landing is a true merge.
  history.commit("main", [tip], { "NOTES.txt": `written after ${refactoring}\n` });
  history.write(directory);
}

function verify(fixable, needAuthors) {
  if (fixable !== expected(ADDS) || needAuthors !== expected(CLASHES))
    throw new Error(`wrong outcomes: ${fixable} fixable, and ${needAuthors} that need their authors`);
}

function byCommand() {
  const memory = fileURLToPath(new URL("report-memory.cjs", import.meta.url));
  const args = ["--require", memory, CLI, "impact", "main", "refactoring", "--repo", directory, "--format", "json"];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    env: gitEnv,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(stderr);
  const having = (wanted) => JSON.parse(stdout).branches.filter(({ outcome }) => outcome === wanted).length;
  verify(having("fixable"), having("needs-author"));
  return {
    seconds,
    "CPU seconds": Number(/cpu (\d+) ms/.exec(stderr)[1]) / 1000,
    "peak MB": Number(/peak (\d+) KB/.exec(stderr)[1]) / 1024,
  };
}

/** A process and its engines. This needs Linux. */
const familyOf = (pid) => [
  pid,
  ...readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean),
];

/** The sum of their peaks. */
function peakMegabytes(pid) {
  const peakOf = (each) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${each}/status`, "utf8"))?.[1] ?? 0);
  return familyOf(pid).reduce((sum, each) => sum + peakOf(each), 0) / 1024;
}

/** Of a process and of all that it has started. */
function cpuSeconds(pid) {
  const ticksOf = (each) => readFileSync(`/proc/${each}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15);
  return familyOf(pid)
    .flatMap(ticksOf)
    .reduce((sum, ticks) => sum + ticks / 100, 0);
}

/** From the refactoring's delivery, with a cache that has seen none of the others. */
async function byApp() {
  const deployment = await Deployment.start({ env: { BASE_DELAY_SECONDS: "0.01" } });
  try {
    const { github, server } = deployment;
    const repository = await github.addRepository(github.addInstallation("bench", { contents: "write" }), "project");
    repository.mergeMethods = ["merge"];
    execFileSync("git", ["-C", repository.directory, "fetch", "-q", directory, "refs/heads/*:refs/heads/*"], {
      env: gitEnv,
    });
    github.webhooks.held = [];
    await repository.notice("writer");
    for (const branch of branches) await repository.openPull(branch);
    github.webhooks.held = null;
    let gitRequests = 0;
    github.gitInterceptor = (_request, _response, serve) => {
      gitRequests++;
      return serve();
    };
    const [start, calls] = [performance.now(), github.calls.length];
    const pull = await repository.openPull("refactoring");
    // Asking the app whether it is done would add to its work.
    const isDone = () => repository.runs.some(({ summary }) => summary.includes("Landing this"));
    while (!isDone() && performance.now() - start < 900_000) await sleep(100);
    const seconds = (performance.now() - start) / 1000;
    const [, fixable, needAuthors] =
      /(\d+) can be fixed with one comment; (\d+) need/.exec(repository.check(pull).summary) ?? [];
    verify(Number(fixable), Number(needAuthors));
    const routes = github.calls.slice(calls).map(({ route }) => route);
    return {
      seconds,
      "CPU seconds": cpuSeconds(server.child.pid),
      "peak MB": peakMegabytes(server.child.pid),
      "calls that list": routes.filter((route) => route.endsWith("/pulls")).length,
      "other API calls": routes.filter((route) => !route.endsWith("/pulls")).length,
      "git requests": gitRequests,
    };
  } finally {
    await deployment.close();
  }
}

const table = {};
try {
  if (!existsSync(directory)) build();
  for (const door of positionals.length > 0 ? positionals : ["command", "app"]) {
    const figures = Object.entries(await { command: byCommand, app: byApp }[door]());
    table[door] = Object.fromEntries(figures.map(([name, figure]) => [name, Number(figure.toPrecision(3))]));
  }
} finally {
  rmSync(scratch, { recursive: true });
}
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
console.log(`${pulls} pull requests from ${forks} commits, scale ${scale}`);
console.table(table);
