// `npm run bench:scale`: the app under load, with real Redis, a receiver and two workers, all on this machine.
// `npm run bench:scale -- base-push` runs only that scenario; the others are `burst`, `push` and `during`.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { availableParallelism, constants, cpus, loadavg, setPriority } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { readRefs, writeCommits } from "../dist/stand-in/git-commands.js";
import { Deployment } from "../test/support/deployment.mjs";

const FILES = 5_000;
const PULLS = 1_000;
const BURST = { deliveries: 1_000, perSecond: 100, pulls: 200 };
/** Brings a delivery to the size of a real `pull_request` payload, about 25 KB. */
const PADDING = { padding: Array.from({ length: 400 }, (_, index) => ({ index, url: "x".repeat(40) })) };
const WARM_PUSHES = 100;
const PATIENCE_MS = 1_800_000;

const pathOf = (file) => `src/module-${file % 100}/file-${file}.txt`;
const textOf = (file, version) => `file ${file}, version ${version}\n${`a line of file ${file}\n`.repeat(30)}`;
const edit = (file, version) => ({ [pathOf(file)]: textOf(file, version) });
const range = (length) => Array.from({ length }, (_, index) => index);
const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
const isWrite = ({ route }) => !route.startsWith("GET") && !route.endsWith("access_tokens");

const rows = [];
function report(measure, value, limit = null) {
  const met = limit === null ? "" : value <= limit ? "yes" : "NO";
  rows.push({ measure, value: Math.round(value * 10) / 10, "at most": limit ?? "", met });
}

async function until(condition, everyMs = 2) {
  const giveUpAt = Date.now() + PATIENCE_MS;
  while (!condition()) {
    if (Date.now() > giveUpAt) throw new Error("the app did not answer");
    await sleep(everyMs);
  }
}

/** Each pull request edits a file of its own in two commits, and the base has moved since they branched. */
async function buildRepository(deployment) {
  const { github } = deployment;
  const installation = github.addInstallation("bench");
  // The burst alone is most of an hour's budget.
  installation.callsLeft = 1_000_000;
  const repository = await github.addRepository(installation, "busy");
  // GitHub's default, under which each pull request is also previewed as a rebase.
  repository.mergeMethods = ["merge", "squash", "rebase"];
  github.webhooks.held = [];
  await repository.commit("main", Object.assign({}, ...range(FILES).map((file) => edit(file, 0))));
  const commits = (pull) => [
    {
      ref: `refs/heads/pull-${pull}`,
      parents: [repository.tip("main")],
      changes: edit(pull, "draft"),
      message: "Draft",
    },
    { ref: `refs/heads/pull-${pull}`, parents: [], changes: edit(pull, 1), message: "Edit" },
  ];
  await writeCommits(repository.directory, range(PULLS).flatMap(commits));
  await repository.commit("main", edit(FILES - 1, 1));
  for (const pull of range(PULLS)) await repository.openPull(`pull-${pull}`);
  github.webhooks.held = null;
  const start = performance.now();
  await github.setInstalled(installation, true);
  await deployment.settled(PATIENCE_MS);
  report("installation: until every pull request has a check, s", (performance.now() - start) / 1000);
  return repository;
}

/** The commits of all the burst's pushes, made beforehand so that making them does not slow the sender. */
async function preparePushes(directory, pulls) {
  const heads = [];
  for (const round of range(BURST.deliveries / pulls.length)) {
    const commits = pulls.map((pull, index) => ({
      ref: `refs/heads/${pull.branch}`,
      parents: [heads.at(index - pulls.length) ?? pull.head],
      changes: edit(index, round + 2),
      message: "Edit again",
    }));
    await writeCommits(directory, commits);
    const refs = await readRefs(directory);
    heads.push(...commits.map(({ ref }) => refs.get(ref)));
  }
  return heads;
}

async function burst(deployment, repository) {
  const { github } = deployment;
  const { webhooks } = github;
  const heads = await preparePushes(repository.directory, repository.pulls.slice(0, BURST.pulls));
  const pullOf = (index) => repository.pulls[index % BURST.pulls];
  const runsBefore = repository.runs.length;
  const deliveries = [];
  webhooks.held = deliveries;
  for (const [index, after] of heads.entries()) {
    const before = heads[index - BURST.pulls] ?? pullOf(index).head;
    await repository.announcePull("synchronize", pullOf(index), { before, after, ...PADDING });
  }
  webhooks.held = null;

  const [startAt, intervalMs] = [Date.now() + 3_000, 1000 / BURST.perSecond];
  let pushed = 0;
  const pushWhatIsDue = () => {
    for (; pushed < heads.length && startAt + pushed * intervalMs <= Date.now(); pushed++)
      pullOf(pushed).head = heads[pushed];
  };
  github.interceptors.push((_call, proceed) => {
    pushWhatIsDue();
    return proceed();
  });
  const sender = fork(new URL("./scale-sender.mjs", import.meta.url));
  // From here on this process plays GitHub, whose git would not be competing with the receiver for a core.
  setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  sender.send({ url: webhooks.url, secret: webhooks.secret, deliveries, startAt, intervalMs });
  const [{ results: attempts, endedAt }] = await once(sender, "message");
  const runsMeanwhile = repository.runs.length - runsBefore;
  pushWhatIsDue();
  await deployment.settled(PATIENCE_MS);

  const times = attempts.map(({ milliseconds }) => milliseconds);
  const green = new Set(repository.runs.filter(({ conclusion }) => conclusion === "success").map(({ head }) => head));
  report("burst: deliveries a second", (attempts.length / (endedAt - startAt)) * 1000);
  report("burst: deliveries refused", attempts.filter(({ status }) => status !== 200).length, 0);
  report("burst: acknowledgement p50, ms", percentile(times, 0.5));
  report("burst: acknowledgement p99, ms", percentile(times, 0.99), 100);
  report("burst: checks written while it lasted", runsMeanwhile);
  report("burst: until the queue is empty, s", (Date.now() - startAt) / 1000);
  report(
    "burst: pull requests with no check on their newest head",
    repository.pulls.filter(({ head }) => !green.has(head)).length,
    0,
  );

  webhooks.held = [];
  await repository.notice("writer");
  webhooks.held = null;
}

/** Milliseconds from a push's deliveries, `push` and `pull_request`, to its check. */
async function timePush({ webhooks }, repository, index, version) {
  const pull = repository.pulls[index];
  const held = [];
  webhooks.held = held;
  await repository.commit(pull, edit(index, version));
  webhooks.held = null;
  const start = performance.now();
  await Promise.all(held.map((delivery) => webhooks.deliver(delivery)));
  await until(() => repository.runs.at(-1).head === pull.head);
  return performance.now() - start;
}

async function warmPushes(deployment, repository) {
  const { github } = deployment;
  const [times, first] = [[], github.calls.length];
  for (const index of range(WARM_PUSHES)) times.push(await timePush(github, repository, index, "warm"));
  await deployment.settled();
  report("ordinary push: delivery to check p50, ms", percentile(times, 0.5));
  report("ordinary push: delivery to check p95, ms", percentile(times, 0.95), 500);
  report("ordinary push: API calls", (github.calls.length - first) / WARM_PUSHES, 6);
}

/** The processor time of the app's processes and of all that they have started. Only Linux tells it so. */
function cpuSeconds({ processes }) {
  const ticks = (pid) => {
    const times = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15).map(Number);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return [...times, ...children.map(ticks)].reduce((sum, each) => sum + each);
  };
  return process.platform === "linux"
    ? processes.reduce((sum, { child }) => sum + ticks(child.pid), 0) / 100
    : Number.NaN;
}

async function timeBasePush(deployment, repository, name) {
  const { github } = deployment;
  const cpuBefore = cpuSeconds(deployment);
  const [first, start] = [github.calls.length, performance.now()];
  const logs = deployment.workers.map(({ logs }) => ({ logs, from: logs.length }));
  const isPass = ({ job, msg }) => job === "follow-base" && msg === "job done";
  await repository.commit("main", edit(FILES - 2, name));
  // Asking the server for its queue all the while would take a good part of a core.
  await until(() => logs.some(({ logs, from }) => logs.slice(from).some(isPass)), 50);
  await deployment.settled(PATIENCE_MS);
  const calls = github.calls.slice(first);
  report(`${name}: until done, s`, (performance.now() - start) / 1000, 10);
  report(`${name}: the app's processor time, s`, cpuSeconds(deployment) - cpuBefore);
  report(`${name}: API calls`, calls.length, 20);
  report(`${name}: writes`, calls.filter(isWrite).length, 0);
}

/** The app learns the methods from a delivery, and the next push puts them in the checks that have others. */
async function allowMethods(deployment, repository, methods) {
  repository.mergeMethods = methods;
  await repository.announcePull("reopened", repository.pulls[0]);
  await deployment.settled(PATIENCE_MS);
  await repository.commit("main", edit(FILES - 2, methods.join()));
  await deployment.settled(PATIENCE_MS);
}

async function basePush(deployment, repository) {
  const { mergeMethods } = repository;
  await allowMethods(deployment, repository, ["merge", "squash"]);
  await timeBasePush(deployment, repository, "base push");
  await allowMethods(deployment, repository, mergeMethods);
  await timeBasePush(deployment, repository, "base push, rebases too");
}

async function duringBasePush(deployment, repository) {
  const { github } = deployment;
  const first = github.calls.length;
  await repository.commit("main", edit(FILES - 3, 1));
  await until(() => github.calls.slice(first).some(({ route }) => route.endsWith("/pulls")));
  const start = performance.now();
  const comment = await repository.comment(repository.pulls[1], "/rename-hint clear");
  await until(() => comment.reactions.length > 0);
  report("during a base push: hint to reaction, ms", performance.now() - start);
  report("during a base push: delivery to check, ms", await timePush(github, repository, 0, "during"));
  await deployment.settled(PATIENCE_MS);
}

const SCENARIOS = { burst, push: warmPushes, "base-push": basePush, during: duringBasePush };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
if (!chosen.every((name) => name in SCENARIOS))
  throw new Error(`the scenarios are ${Object.keys(SCENARIOS).join(", ")}`);

const load = loadavg()[0];
const deployment = await Deployment.start({ redis: true, workers: 2 });
try {
  const repository = await buildRepository(deployment);
  for (const name of chosen) await SCENARIOS[name](deployment, repository);
  report("warnings and errors logged", deployment.logs.filter(({ level }) => level !== "info").length, 0);
} finally {
  await deployment.close();
}
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, load ${load.toFixed(1)} before; Node ${process.version}`,
);
console.table(rows);
process.exitCode = rows.some(({ met }) => met === "NO") ? 1 : 0;
