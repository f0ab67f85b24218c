import { expect, onTestFinished, test, vi } from "vitest";
import { PreviewError } from "../../src/engine/errors.js";
import { openLocalRepository } from "../../src/git/local-repository.js";
import { previewMerge } from "../../src/parsers/previewer.js";
import { createEnginePool } from "../../src/runner/engine-pool.js";
import { sketchRepository } from "../support/repository.js";

const echo = { read: async (_: string, ids: readonly string[]) => ids.map((id) => Buffer.from(id)) };
const failing = (error: Error) => ({ read: () => Promise.reject(error) });

function unrulyPool(options = {}) {
  const engine = new URL("./support/unruly-engine.mjs", import.meta.url);
  const pool = createEnginePool({ processes: 1, timeoutMs: 60_000, memoryMb: 64, engine, ...options });
  onTestFinished(() => pool.close());
  const run = (base: string, store = echo, signal?: AbortSignal, head = "a b") =>
    pool.preview(store, { base, head }, signal) as Promise<never>;
  return { pool, run };
}

test("previews queue for warm engines, which get the objects and none of the environment", async () => {
  const { run } = unrulyPool({ processes: 2 });
  const store = { ...echo, shallowCommits: new Set(["cut"]) };
  const results = await Promise.all(Array.from({ length: 8 }, () => run("plain", store)));
  expect(new Set(results.map(({ pid }) => pid)).size).toBe(2);
  expect(results[7]).toMatchObject({ contents: [Buffer.from("a"), Buffer.from("b")], shallow: new Set(["cut"]) });
  expect(results[7]).toMatchObject({ variables: expect.not.arrayContaining(["PATH"]) });
});

test("a large batch is announced whole, so that it takes one fetch, and arrives in order", async () => {
  const ids = Array.from({ length: 100 }, (_, index) => String(index));
  const store = { ...echo, prefetch: vi.fn() };
  const result = await unrulyPool().run("plain", store, undefined, ids.join(" "));
  expect(store.prefetch.mock.calls).toEqual([["blob", ids]]);
  expect(result).toMatchObject({ contents: ids.map((id) => Buffer.from(id)) });
});

test("an endless loop ends at the time limit", async () => {
  await expect(unrulyPool({ timeoutMs: 500 }).run("loop")).rejects.toEqual(
    new PreviewError("limit", "the preview took longer than its time limit of 0.5 s"),
  );
});

test.each(["heap", "buffers"])("hoarding %s ends at the memory limit, and the next preview runs", async (kind) => {
  const { run } = unrulyPool();
  const limit = new PreviewError("limit", "the preview needed more than its memory limit of 64 MB");
  await expect(run(kind)).rejects.toEqual(limit);
  await expect(run("plain")).resolves.toHaveProperty("contents");
});

test("a batch too large for the engine is not read to its end", async () => {
  const large = Buffer.alloc(3 * 2 ** 20);
  const store = { read: vi.fn(async (_: string, ids: readonly string[]) => ids.map(() => large)) };
  await expect(unrulyPool().run("plain", store, undefined, "x ".repeat(999))).rejects.toMatchObject({ code: "limit" });
  expect(store.read).toHaveBeenCalledOnce();
});

test("the store's error comes back as it was thrown, and the engine can tell its code", async () => {
  const { run } = unrulyPool();
  const error = Object.assign(new Error("slow down"), { status: 429 });
  await expect(run("plain", failing(error))).rejects.toBe(error);
  const missing = failing(new PreviewError("missing-object", "gone"));
  await expect(run("recover", missing)).resolves.toEqual({ caught: "missing-object" });
});

test("a bug or a crash is not taken for a limit", async () => {
  const { run } = unrulyPool();
  await expect(run("bug")).rejects.toMatchObject({ name: "Error", stack: expect.stringContaining("TypeError: a bug") });
  await expect(run("crash")).rejects.toMatchObject({ name: "Error", message: expect.stringContaining("SIGKILL") });
});

test("a signal ends a running preview and its process, or takes a waiting one out of the queue", async () => {
  const { run } = unrulyPool();
  const [first, second] = [new AbortController(), new AbortController()];
  const store = { read: vi.fn(echo.read) };
  const [running, waiting] = [run("loop", store, first.signal), run("plain", echo, second.signal)];
  second.abort(new Error("superseded"));
  await expect(waiting).rejects.toThrow("superseded");
  await vi.waitUntil(() => store.read.mock.calls.length > 0, 60_000);
  first.abort(new Error("shutting down"));
  await expect(running).rejects.toThrow("shutting down");
  await vi.waitFor(() => expect(() => process.kill(Number(store.read.mock.calls[0][1][0]), 0)).toThrow(), 60_000);
});

test("closing rejects what runs, what waits and what comes later", async () => {
  const { pool, run } = unrulyPool();
  const outcomes = Promise.allSettled([run("loop"), run("plain")]);
  await pool.close();
  expect(await outcomes).toMatchObject([{ status: "rejected" }, { status: "rejected" }]);
  await expect(run("plain")).rejects.toThrow("the engine pool is closed");
});

test("the real engine gives the same preview, and remembers history without showing it to another repository", async () => {
  const { pool } = unrulyPool({ engine: undefined });
  const base = Array.from({ length: 30 }, (_, n) => ({ text: `${n}\n` }));
  const repository = await openLocalRepository(
    sketchRepository({ ancestor: { text: "" }, base, head: [{ text: "é" }] }),
  );
  onTestFinished(() => repository.close());
  const { store, resolveCommit } = repository;
  const options = { base: await resolveCommit("base"), head: await resolveCommit("head") };
  const expected = await previewMerge(store, options);
  expect(await pool.preview(store, options)).toEqual(expected);

  const read = vi.spyOn(store, "read");
  expect(await pool.preview(store, options)).toEqual(expected);
  expect(read).not.toHaveBeenCalled();

  const nextJob = { read: (type, ids) => store.read(type, ids) };
  expect(await pool.preview(nextJob, options)).toEqual(expected);
  const commitsRead = read.mock.calls.flatMap(([type, ids]) => (type === "commit" ? ids : []));
  expect(new Set(commitsRead)).toEqual(new Set([options.base, options.head]));

  const stranger = { read: vi.fn(() => Promise.reject(new Error("not here"))) };
  await expect(pool.preview(stranger, options)).rejects.toThrow("not here");
  expect(stranger.read.mock.calls).toEqual([["commit", expect.arrayContaining([options.base, options.head])]]);
});
