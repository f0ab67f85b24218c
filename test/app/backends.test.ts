import { describe, expect, onTestFinished, test, vi } from "vitest";
import { RateLimits } from "../../src/github/client/rate-limits.js";
import { MAX_ATTEMPTS, Postponed } from "../../src/queue/backend.js";
import { newJob } from "../../src/queue/job.js";
import { createMemoryBackend } from "../../src/queue/memory-backend.js";
import { createRedisBackend } from "../../src/queue/redis-backend.js";
import { RedisServer } from "../support/redis-server.mjs";
import { scratchDirectory } from "../support/repository.js";

const OPTIONS = { concurrency: { foreground: 2, background: 1, idle: 1 }, retryMs: 0.05 };
const HOUR = 3600_000;
const job = (installation, kind = "forget") => newJob({ kind, installation }, null);
const soon = (read) => expect.poll(read, { timeout: 60_000, interval: 10 });

const OPENERS = {
  memory: async () => createMemoryBackend(OPTIONS),
  async redis() {
    const redis = await new RedisServer(scratchDirectory()).start();
    onTestFinished(() => redis.stop());
    return createRedisBackend({ ...OPTIONS, url: redis.url, lockMs: 30_000, onError() {} });
  },
};

describe.each(Object.keys(OPENERS))("the %s backend", (name) => {
  async function open() {
    const backend = await OPENERS[name]();
    onTestFinished(() => backend.close(0));
    const idle = () => soon(() => backend.queue.depth("foreground")).toEqual({ waiting: 0, delayed: 0, active: 0 });
    return { ...backend, idle };
  }

  test("joins twins that wait, and runs once more for those that come while one runs", async () => {
    const { queue, idle } = await open();
    const runs = [];
    for (const installation of [1, 1, 2, 1]) await queue.add(job(installation));
    queue.work(async ({ task }) => {
      if (runs.push(task.installation) === 1) await Promise.all([queue.add(job(1)), queue.add(job(1))]);
    });
    await idle();
    expect(runs.toSorted()).toEqual([1, 1, 2]);
  });

  test("counts failures as attempts, but not postponements, and gives up in the end", async () => {
    const { queue, idle } = await open();
    const attempts = [];
    await queue.add(job(1));
    queue.work(async (_data, attempt) => {
      throw attempts.push(attempt) === 2 ? new Postponed(1, "later") : new Error("failed");
    });
    await idle();
    expect(attempts.slice(0, 4)).toEqual([1, 2, 2, 3]);
    expect(attempts.at(-1)).toBe(MAX_ATTEMPTS);
  });

  test("ends a job's wait when its twin is added", async () => {
    const { queue, idle } = await open();
    let runs = 0;
    await queue.add(job(1));
    queue.work(async () => {
      if (++runs === 1) throw new Postponed(HOUR, "later");
    });
    await soon(() => queue.depth("foreground")).toMatchObject({ delayed: 1 });
    await queue.add(job(1));
    await idle();
    expect(runs).toBe(2);
  });

  test("runs the foreground while the background is full, and aborts what outlasts closing", async () => {
    const { queue, idle, close } = await open();
    const reasons = [];
    queue.work(async ({ task }, _attempt, signal) => {
      if (task.kind === "forget") return;
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
      reasons.push(signal.reason.message);
    });
    for (const installation of [1, 2]) await queue.add(job(installation, "follow-installation"));
    await soon(() => queue.depth("background")).toEqual({ waiting: 1, delayed: 0, active: 1 });
    await queue.add(job(3));
    await idle();
    await close(0);
    expect(reasons).toEqual(["the worker is shutting down"]);
  });

  test("gives a lock to one holder at a time", async () => {
    const { tryLock } = await open();
    const lock = await tryLock("a");
    expect([await lock.isHeld(), await tryLock("a")]).toEqual([true, null]);
    await lock.release();
    expect(await tryLock("a")).not.toBeNull();
  });

  test("keeps a note until it is replaced or deleted", async () => {
    const { notes } = await open();
    await notes.set("a", "first", { ttlMs: HOUR });
    await notes.set("a", "second", { ttlMs: HOUR, ifAbsent: true });
    expect(await notes.get("a")).toBe("first");
    await notes.delete("a");
    expect(await notes.get("a")).toBeNull();
  });
});

describe("rate limits", () => {
  const answer = (status, headers) => new Response(null, { status, headers });

  test("the last tenth of an installation's budget is kept from bulk work", () => {
    const limits = new RateLimits();
    const reset = `${Math.ceil((Date.now() + HOUR) / 1000)}`;
    limits.observe(
      1,
      answer(200, { "x-ratelimit-limit": "5000", "x-ratelimit-remaining": "499", "x-ratelimit-reset": reset }),
      "",
    );
    expect(() => limits.assertSpare(1)).toThrow("rate limit");
    expect(() => [limits.assertOpen(1), limits.assertSpare(2)]).not.toThrow();
  });

  test("a limit that names no time still stops requests, and a plain 403 does not", () => {
    const limits = new RateLimits();
    limits.observe(1, answer(403), "Resource not accessible by integration");
    expect(() => limits.assertOpen(1)).not.toThrow();
    expect(() => limits.observe(1, answer(403), "You have exceeded a secondary rate limit")).toThrow("rate limit");
    expect(() => limits.assertOpen(1)).toThrow("rate limit");
  });

  /** Meets a limit, lets its wait pass, and returns that wait in seconds. */
  function waitOut(limits, headers, { together = 1 } = {}) {
    let until = 0;
    for (let count = 0; count < together; count++) {
      try {
        limits.observe(1, answer(429, headers), "", "POST");
      } catch (error) {
        until = error.until;
      }
    }
    const seconds = (until - Date.now()) / 1000;
    vi.setSystemTime(until);
    return seconds;
  }

  function stoppedClock() {
    vi.setSystemTime(HOUR);
    onTestFinished(() => void vi.useRealTimers());
    return new RateLimits();
  }

  test("a repeated secondary limit gets a growing wait, until a write succeeds", () => {
    const limits = stoppedClock();
    const waits = Array.from({ length: 7 }, () => {
      limits.observe(1, answer(200), "", "GET");
      return waitOut(limits, {}, { together: 3 });
    });
    expect(waits).toEqual([60, 120, 240, 480, 960, 1800, 1800]);
    limits.observe(1, answer(201), "", "POST");
    expect([waitOut(limits, { "retry-after": "5" }), waitOut(limits, { "retry-after": "5" })]).toEqual([5, 10]);
  });

  test("the hourly limit ends at its reset, however often it is met, and Retry-After may be a date", () => {
    const limits = stoppedClock();
    const spent = () => ({ "x-ratelimit-remaining": "0", "x-ratelimit-reset": `${Date.now() / 1000 + 100}` });
    expect([waitOut(limits, spent()), waitOut(limits, spent())]).toEqual([100, 100]);
    expect(waitOut(new RateLimits(), { "retry-after": new Date(Date.now() + 7_000).toUTCString() })).toBe(7);
  });
});
