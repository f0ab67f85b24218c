import { execFile } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CLI } from "../support/deployment.mjs";
import { scratchDirectory } from "../support/repository.js";
import { CONFIRMING_HINT, CROSSED, CROSSED_HINT, GET_PULL, ORDINARY, reactionsTo, sharedApp } from "./harness.js";

// A receiver and two workers, each a process of its own, with a real Redis between them.
const app = sharedApp({ redis: true, workers: 2, env: { LOG_LEVEL: "trace" } });

test("a delivery goes through Redis, a worker and a git fetch to an annotation, and a hint runs it again", async () => {
  const { repository, pull } = await app.pull(CROSSED);
  const first = repository.check(pull);
  expect(first.conclusion).toBe("failure");
  expect(first.annotations).toMatchObject([
    { path: "iris/tool.cfg", start_line: 2, end_line: 2, annotation_level: "failure" },
  ]);
  for (const hint of [CROSSED_HINT, CONFIRMING_HINT]) expect(first.summary).toContain(`/rename-hint ${hint}`);

  const comment = await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
  expect(reactionsTo(comment)).toEqual(["+1"]);
  expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["failure", "success"]);

  const { guid } = app.github.webhooks.attempts.at(-1).delivery;
  const messages = (processes) =>
    processes.flatMap(({ logs }) => logs.filter(({ delivery }) => delivery === guid).map(({ msg }) => msg));
  expect(messages([app.deployment.server])).toEqual(["delivery answered"]);
  expect(messages(app.deployment.workers)).toEqual(["check run written", "job done"]);
});

test("two workers share one repository's cache, and each pull request gets one run", async () => {
  const repository = await app.repository(CROSSED);
  const names = Array.from({ length: 20 }, (_, index) => `branch-${index}`);
  await app.unannounced(async () => {
    for (const name of names) await repository.commit(name, { [name]: "text\n" }, { from: "feature" });
  });
  await app.after(Promise.all(names.map((name) => repository.openPull(name))));
  expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(names.map(() => "failure"));
  const fromHere = ({ installation, msg }) =>
    installation === repository.installation.id && msg === "check run written";
  for (const { logs } of app.deployment.workers) expect(logs.some(fromHere)).toBe(true);
});

test("a token reaches one repository, and only a fix's can write to it", async () => {
  const { repository, pull } = await app.pull(CROSSED, { permissions: { contents: "write", workflows: "write" } });
  const tokens = () =>
    [...app.github.world.tokens.values()].filter(({ installation }) => installation === repository.installation);
  const writers = () => tokens().filter(({ permissions }) => permissions.contents === "write");
  expect(writers()).toEqual([]);
  await app.after(repository.press(repository.check(pull)));
  expect(writers()).toHaveLength(1);
  for (const { repositoryIds } of tokens()) expect(repositoryIds).toEqual([repository.id]);
});

test("no token or secret reaches Redis, the logs, the disk, a check or a reply, even if GitHub echoes one", async () => {
  const { deployment, github } = app;
  const repository = await app.repository(CROSSED, { permissions: { contents: "write" } });
  const tokens = () => [...github.world.tokens.keys()];
  app.intercept(GET_PULL, () => ({ status: 500, body: { message: `no such token: ${tokens().at(-1)}` } }));
  const gate = app.pause(GET_PULL);
  const pull = await repository.openPull("feature");
  await gate.reached;
  // The job is now in Redis, with the reason for its failed attempt.
  await deployment.redis.command("SAVE");
  gate.release();
  await app.settled();
  await app.after(repository.comment(pull, "/rename-hint apply"));

  const files = readdirSync(deployment.directory, { recursive: true }).map((name) => join(deployment.directory, name));
  const written = [
    ...files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, "latin1")),
    ...deployment.processes.map(({ output }) => output),
    JSON.stringify([repository.runs, repository.comments]),
  ].join("\n");
  expect(readFileSync(join(deployment.directory, "dump.rdb"), "latin1")).toContain("no such token: [redacted]");
  const secrets = [
    ...tokens().flatMap((token) => [token.slice(-40), btoa(`x-access-token:${token}`).slice(40, 80)]),
    github.environment.WEBHOOK_SECRET,
    github.environment.PRIVATE_KEY.split("\n")[2],
  ];
  expect(secrets.filter((secret) => written.includes(secret))).toEqual([]);
});

test("the receiver and the workers report their health and their work", async () => {
  await app.pull(ORDINARY);
  const { server, workers } = app.deployment;
  for (const { url } of [server, ...workers]) {
    for (const route of ["/healthz", "/readyz"]) expect((await fetch(url + route)).status).toBe(200);
  }
  expect((await fetch(`${workers[0].url}/api/github/webhooks`, { method: "POST" })).status).toBe(404);

  expect(await server.metrics()).toMatch(/^merge_preview_delivery_seconds_count\{status="200"\} [1-9]/m);
  expect(await server.metrics()).toContain('merge_preview_queue_depth{lane="foreground",state="waiting"} 0');
  const metrics = (await Promise.all(workers.map((worker) => worker.metrics()))).join("");
  expect(metrics).toMatch(/^merge_preview_checks_total\{conclusion="success"\} [1-9]/m);
  expect(metrics).toMatch(/^merge_preview_job_seconds_count\{kind="preview",outcome="done"\} [1-9]/m);
  expect(metrics).toMatch(/^merge_preview_latency_seconds_count\{kind="preview"\} [1-9]/m);
  expect(metrics).toMatch(/^merge_preview_api_remaining\{installation="\d+"\} 49\d\d/m);

  const operating = readFileSync(new URL("../../docs/operating.md", import.meta.url), "utf8");
  for (const [, name] of metrics.matchAll(/^# HELP (merge_preview_\w+)/gm)) expect(operating).toContain(`\`${name}\``);
});

test("the demo ends with the fix, whatever app settings the user has", async () => {
  const env = { ...process.env, REDIS_URL: "not a URL", PORT: "none" };
  const { stdout } = await promisify(execFile)(process.execPath, [CLI, "demo"], { env });
  expect(stdout.match(/Merge preview: \w+/g)).toEqual([
    "Merge preview: FAILURE",
    "Merge preview: FAILURE",
    "Merge preview: SUCCESS",
  ]);
  for (const path of ["iris/tool.cfg:2", "scripts/deploy.sh:1", "refund.py:1"])
    expect(stdout).toContain(`Annotation at ${path} (failure)`);
  expect(stdout).toMatch(/M\tlib\/tax.js\n +A\trefund.py\n +M\tsrc\/iris\/tool.cfg\n +A\ttools\/deploy.sh\n/);
  expect(stdout).toMatch(/from billing.invoice import total\n$/);
});

test("an interrupted demo leaves no files behind", async () => {
  const TMPDIR = scratchDirectory();
  const run = promisify(execFile)(process.execPath, [CLI, "demo"], { env: { ...process.env, TMPDIR } });
  run.child.stdout.once("data", () => run.child.kill("SIGTERM"));
  await expect(run).rejects.toMatchObject({ code: 143 });
  expect(readdirSync(TMPDIR)).toEqual([]);
});
