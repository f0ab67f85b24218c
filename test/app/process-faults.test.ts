import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchDirectory } from "../support/repository.js";
import {
  CONFIRMING_HINT,
  CREATE_RUN,
  CROSSED,
  GET_PULL,
  LIST_RUNS,
  ORDINARY,
  ownApp,
  reactionsTo,
  stranded,
  UPDATE_RUN,
  until,
} from "./harness.js";

const CONFIRM = `/rename-hint ${CONFIRMING_HINT}`;
const conclusions = ({ runs }) => runs.map(({ conclusion }) => conclusion);
const withRedis = (env = {}, options = {}) => ownApp({ redis: true, env: { LOCK_SECONDS: "2", ...env }, ...options });
const hasLogged = ({ logs }, message) => logs.some(({ msg }) => msg === message);

test("a worker is killed between two batches of annotations, and another finishes the run", async () => {
  const app = await withRedis();
  const repository = await app.repository(stranded(120));
  const gate = app.pause(UPDATE_RUN);
  await repository.openPull("feature");
  await gate.reached;
  await app.deployment.workers[0].stop("SIGKILL");
  gate.release();
  await app.after(app.deployment.startWorker());
  const paths = repository.runs.flatMap(({ annotations }) => annotations.map(({ path }) => path));
  expect([repository.runs.length, paths.length, new Set(paths).size]).toEqual([1, 120, 120]);
});

describe("SIGTERM", () => {
  test("lets the running job finish", async () => {
    const app = await ownApp();
    const { server } = app.deployment;
    const repository = await app.repository(CROSSED);
    const gate = app.pause(GET_PULL);
    await repository.openPull("feature");
    await gate.reached;
    const exited = server.stop();
    await until(() => hasLogged(server, "stopping"));
    gate.release();
    expect([await exited, conclusions(repository)]).toEqual([0, ["failure"]]);
  });

  test("hands a job that outlasts the grace period to the next worker, without waiting for its lock", async () => {
    const app = await withRedis({ SHUTDOWN_SECONDS: "0.1", LOCK_SECONDS: "3600" });
    const repository = await app.repository(CROSSED);
    const gate = app.pause(LIST_RUNS);
    await repository.openPull("feature");
    await gate.reached;
    expect(await app.deployment.workers[0].stop()).toBe(0);
    gate.release();
    await app.after(app.deployment.startWorker());
    expect(conclusions(repository)).toEqual(["failure"]);
  });
});

test("without Redis, a restart makes up for the jobs that died and the deliveries that failed", async () => {
  const app = await ownApp();
  const { repository, pull } = await app.pull(CROSSED);
  const gate = app.pause(GET_PULL);
  const comment = await repository.comment(pull, "/rename-hint help");
  await gate.reached;
  await app.deployment.server.stop("SIGKILL");
  gate.release();
  await repository.commit(pull, { c: "c\n" });
  await app.after(app.deployment.startServer());
  expect([repository.check(pull).conclusion, reactionsTo(comment), repository.replies(pull).length]).toEqual([
    "failure",
    ["+1"],
    1,
  ]);
  expect(repository.runs).toHaveLength(2);
});

describe("Redis", () => {
  test("is away: the processes start, a delivery gets 503, and all is caught up when it is back", async () => {
    const app = await withRedis();
    const { deployment, github } = app;
    await deployment.redis.stop();
    expect(await Promise.all(deployment.processes.map((each) => each.stop()))).toEqual([0, 0]);
    const [server] = await Promise.all([deployment.startServer(), deployment.startWorker()]);
    const statusOf = async (route) => (await fetch(server.url + route)).status;
    expect([await statusOf("/healthz"), await statusOf("/readyz"), await statusOf("/metrics")]).toEqual([
      200, 503, 200,
    ]);

    const repository = await app.repository(CROSSED);
    const pull = await repository.openPull("feature");
    const comment = await repository.comment(pull, CONFIRM);
    expect(github.webhooks.attempts.map(({ status }) => status)).toEqual([503, 503]);

    await deployment.redis.start();
    await app.after(until(() => comment.reactions.length > 0));
    expect([repository.check(pull).conclusion, await statusOf("/readyz")]).toEqual(["success", 200]);
  });

  test("goes silent: a delivery gets 503 rather than wait, and is asked for again", async () => {
    const app = await withRedis({ CATCH_UP_SECONDS: "0.5" });
    const repository = await app.repository(ORDINARY);
    app.deployment.redis.child.kill("SIGSTOP");
    await repository.openPull("feature");
    app.deployment.redis.child.kill("SIGCONT");
    const { attempts } = app.github.webhooks;
    await app.after(until(() => attempts.some(({ status }) => status === 200)));
    expect(attempts[0].status).toBe(503);
    expect(conclusions(repository)).toEqual(["success"]);
  });

  test("drops its connections and loses nothing, so nothing is asked for again", async () => {
    const app = await withRedis();
    const { repository, pull } = await app.pull(ORDINARY);
    await app.after(repository.comment(pull, "/rename-hint help"));
    const calls = await app.callsDuring(async () => {
      await app.deployment.redis.command("CLIENT", "KILL", "TYPE", "normal");
      await until(() => app.deployment.processes.every((each) => hasLogged(each, "Redis is back")));
    });
    expect(new Set(calls.map(({ route }) => route))).toEqual(new Set(["GET /app/hook/deliveries"]));
  });

  const WAYS_TO_LOSE_JOBS = {
    "is wiped": (redis) => redis.command("FLUSHALL"),
    "restarts from an older snapshot": (redis) => redis.stop().then(() => redis.start()),
  };
  test.each(Object.keys(WAYS_TO_LOSE_JOBS))("%s while jobs wait, and none is lost", async (way) => {
    const app = await withRedis();
    const { redis, workers } = app.deployment;
    const { repository, pull } = await app.pull(CROSSED);
    await app.after(repository.comment(pull, "/rename-hint help"));
    await workers[0].stop();
    await redis.command("SAVE");
    await repository.commit(pull, { c: "c\n" });
    const comment = await repository.comment(pull, CONFIRM);
    const head = await repository.enqueue(pull);

    await WAYS_TO_LOSE_JOBS[way](redis);
    await app.after(app.deployment.startWorker());
    expect([pull, { head }].map((each) => repository.check(each).conclusion)).toEqual(["success", "success"]);
    expect([reactionsTo(comment), repository.replies(pull).length]).toEqual([["+1"], 1]);
  });

  test.each([
    ["before its write, which it then holds back", LIST_RUNS, ["success"]],
    ["during its write, which it then mends", CREATE_RUN, ["success", "failure", "success"]],
  ])("is wiped, and a newer job overtakes a running one %s", async (_when, route, expected) => {
    const app = await withRedis({ LOCK_SECONDS: "30" });
    const repository = await app.repository(CROSSED);
    const gate = app.pause(route, { early: route === CREATE_RUN });
    const pull = await repository.openPull("feature");
    await gate.reached;
    await app.deployment.redis.command("FLUSHALL");
    const comment = await repository.comment(pull, CONFIRM);
    await until(() => comment.reactions.length > 0);
    gate.release();
    await app.after(
      until(
        () =>
          app.deployment.logs.some(({ job, msg }) => job === "preview" && msg === "job done") &&
          repository.runs.length >= expected.length,
      ),
    );
    expect(conclusions(repository)).toEqual(expected);
  });
});

test("a full disk is named in the check, which is replaced once there is room", async () => {
  const flag = join(scratchDirectory(), "full");
  writeFileSync(flag, "");
  const preloads = ["../support/loopback-only.mjs", "./full-disk.mjs"].map(
    (file) => `--import=${new URL(file, import.meta.url)}`,
  );
  const app = await ownApp({ env: { FULL_DISK_FLAG: flag, NODE_OPTIONS: preloads.join(" ") } });
  const repository = await app.repository(CROSSED);
  await repository.openPull("feature");
  await until(() => repository.runs.length > 0);
  expect(repository.runs[0].summary).toContain("no space left on device");
  rmSync(flag);
  await app.settled();
  expect(conclusions(repository)).toEqual(["neutral", "failure"]);
});

test("an uninstall also removes the cache of a worker on another disk", async () => {
  const app = await withRedis();
  const { deployment, github } = app;
  const { installation } = (await app.pull(ORDINARY)).repository;
  await deployment.workers[0].stop();
  await deployment.startWorker({ CACHE_DIR: scratchDirectory() });
  await app.after(github.setInstalled(installation, false));
  const cache = join(deployment.cacheDirectory, `${installation.id}`);
  expect(existsSync(cache)).toBe(true);
  await deployment.startWorker();
  expect(existsSync(cache)).toBe(false);
});

test("a preview that takes too long ends in a check that says so", async () => {
  const app = await ownApp({ env: { PREVIEW_TIMEOUT_SECONDS: "0.001" } });
  const { repository } = await app.pull(CROSSED);
  expect(repository.runs).toMatchObject([{ conclusion: "neutral", title: "Could not preview this merge" }]);
});
