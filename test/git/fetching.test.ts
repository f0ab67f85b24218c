import { randomBytes } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseCommit } from "../../src/engine/objects/commit.js";
import type { ObjectStore } from "../../src/engine/objects/store.js";
import { isDirectory, parseTree } from "../../src/engine/objects/tree.js";
import { MAX_PACKS } from "../../src/git/remote/cache/packs.js";
import { git, sketchRepository } from "../support/repository.js";
import { filesNamed, idOf, KEY, packFiles, serveRepository, testCaches } from "./support/remote.js";

const WIDE = {
  ancestor: [{ old: "old\n" }, filesNamed(600, (n) => [`m${n % 20}/p${n % 200}/src/f${n}`, `file ${n}\n`])],
  base: [{ "m1/p1/src/f1": "base\n" }],
  head: [{ "m2/p2/src/f2": "first push\n" }, { "m3/p3/src/f3": "second push\n" }],
};

/** Reads as the engine does at worst: every tree of these commits, one level at a time. */
async function readAllTrees(store: ObjectStore, commits: string[]) {
  let level = (await store.read("commit", commits)).map((data, index) => parseCommit(commits[index], data).tree);
  while (level.length > 0) {
    const ids = level;
    const entries = (await store.read("tree", ids)).flatMap((data, index) => parseTree(ids[index], data));
    level = [...new Set(entries.filter(isDirectory).map((entry) => entry.id))];
  }
}

const objectsIn = (folder: string) =>
  git(folder, "cat-file", "--batch-all-objects", "--batch-check=%(objecttype) %(objectname)").split("\n");

describe.each(["git", "isomorphic-git"] as const)("with %s", (backend) => {
  async function setUp(sketch: Parameters<typeof sketchRepository>[0] = WIDE) {
    const origin = sketchRepository(sketch);
    const [remote, caches] = [await serveRepository(origin), testCaches({ backend })];
    const job = async (work: (store: Awaited<ReturnType<typeof caches.open>>) => Promise<unknown>) => {
      const [requests, bytes] = [remote.requests, remote.bytes];
      const store = await caches.open(KEY, remote);
      await work(store).finally(() => store.close());
      expect(caches.warnings).toEqual([]);
      return { requests: remote.requests - requests, bytes: remote.bytes - bytes };
    };
    const ids = (...revisions: string[]) => git(origin, "rev-parse", ...revisions).split("\n");
    const preview = (head: string) =>
      job(async (store) => {
        await store.fetchCommits(ids("base", head));
        await readAllTrees(store, ids("ancestor", "base", head));
      });
    return { origin, remote, caches, job, ids, preview };
  }

  test("commits and trees take two fetches, a later push a few hundred bytes, and a repeat none", async () => {
    const { caches, preview, ids } = await setUp();
    const first = await preview("head~");
    expect(first.requests).toBe(2);
    expect(first.bytes).toBeGreaterThan(30_000);
    expect(objectsIn(caches.folder).filter((line) => line.startsWith("blob"))).toEqual([]);
    expect(objectsIn(caches.folder)).not.toContain(`tree ${ids("ancestor~^{tree}")}`);

    const later = await preview("head");
    expect(later.requests).toBe(2);
    expect(later.bytes).toBeLessThan(2000);
    expect((await preview("head")).requests).toBe(0);
  });

  test("announced blobs come in one fetch, and no others", async () => {
    const { caches, job, ids } = await setUp();
    const blobs = ids(...Array.from({ length: 30 }, (_, n) => `head:m${n % 20}/p${n}/src/f${n}`));
    const { requests } = await job(async (store) => {
      await store.prefetch?.("blob", blobs);
      for (const id of blobs) await store.read("blob", [id]);
    });
    expect(requests).toBe(1);
    expect(objectsIn(caches.folder)).toEqual(blobs.map((id) => `blob ${id}`).sort());
  });

  test("an announced blob that the remote lacks fails no other read", async () => {
    const { job, ids } = await setUp();
    await job(async (store) => {
      await store.prefetch?.("blob", ["12".repeat(20)]);
      expect(String(await store.read("blob", ids("head:old")))).toBe("old\n");
    });
  });

  test("packs are joined before they pile up, and lose nothing", async () => {
    const count = MAX_PACKS + 4;
    const { caches, job, ids } = await setUp({
      ancestor: filesNamed(2 * count, (n) => [`f${n}`, `${"shared text\n".repeat(40)}${n}`]),
      base: [{}],
      head: [{}],
    });
    const blobs = ids(...Array.from({ length: 2 * count }, (_, n) => `head:f${n}`));
    for (let n = 0; n < count; n++) await job((store) => store.read("blob", blobs.slice(2 * n, 2 * n + 2)));
    expect(packFiles(caches.folder).length).toBeLessThan(MAX_PACKS);
    expect((await job((store) => store.read("blob", blobs))).requests).toBe(0);
  });
});

test("a branch's tip is that of the exact name, and null for any other", async () => {
  const origin = sketchRepository(WIDE);
  for (const name of ["topic-2", "--upload-pack=é;$x"]) git(origin, "update-ref", `refs/heads/${name}`, "head");
  git(origin, "tag", "topic", "base");
  const store = await testCaches().open(KEY, await serveRepository(origin));
  expect(await store.branchTip("base")).toBe(idOf(origin, "base"));
  expect(await store.branchTip("--upload-pack=é;$x")).toBe(idOf(origin, "head"));
  for (const name of ["topic", "*", "", "base\n", "base x"]) expect(await store.branchTip(name)).toBeNull();
});

test("only an object id is sent to the remote", async () => {
  const remote = await serveRepository(sketchRepository(WIDE));
  const store = await testCaches().open(KEY, remote);
  await expect(store.fetchCommits(["refs/pull/1/head"])).rejects.toThrow("is not the SHA-1 id of a commit");
  expect(remote.requests).toBe(0);
});

describe("the size limit", () => {
  async function setUp(maxBytes: number) {
    const origin = sketchRepository({ ancestor: { large: randomBytes(100_000) }, base: [{}], head: [{}] });
    const [remote, caches] = [await serveRepository(origin), testCaches({ maxBytes })];
    const blob = idOf(origin, "head:large");
    const fill = async (repositoryId: number, installationId = 1) => {
      const store = await caches.open({ installationId, repositoryId }, remote);
      await store.read("blob", [blob]);
      return store;
    };
    return { caches, remote, blob, fill, kept: () => readdirSync(join(caches.directory, "1")).sort() };
  }

  test("removes the cache that was used longest ago", async () => {
    const { fill, kept } = await setUp(250_000);
    for (const repository of [1, 2, 1, 3]) await (await fill(repository)).close();
    expect(kept()).toEqual(["1.git", "3.git"]);
  });

  test("spares a cache in use", async () => {
    const { fill, kept } = await setUp(250_000);
    await fill(1);
    for (const repository of [2, 3]) await (await fill(repository)).close();
    expect(kept()).toEqual(["1.git", "3.git"]);
  });

  test("stops a fetch that could never fit, and keeps none of it", async () => {
    const { fill, caches } = await setUp(50_000);
    await expect(fill(2)).rejects.toMatchObject({ code: "limit", message: expect.stringContaining("50000 bytes") });
    expect(packFiles(caches.folder, "")).toEqual([]);
  });

  test("an announced blob that could never fit fails no other read", async () => {
    const origin = sketchRepository({
      ancestor: { small: "small\n", large: randomBytes(100_000).toString("hex") },
      base: [{}],
      head: [{}],
    });
    const store = await testCaches({ maxBytes: 50_000 }).open(KEY, await serveRepository(origin));
    await store.prefetch?.("blob", [idOf(origin, "base:large")]);
    expect(String(await store.read("blob", [idOf(origin, "base:small")]))).toBe("small\n");
  });

  test("one repository's objects cannot be read through another", async () => {
    const { fill, caches, blob } = await setUp(1e9);
    await fill(1);
    const other = await serveRepository(sketchRepository({ ancestor: { a: "a" }, base: [{}], head: [{}] }));
    await expect((await caches.open(KEY, other)).read("blob", [blob])).rejects.toThrow("lacks the blob");
  });

  test("a repository or a whole installation can be removed, even in mid-job", async () => {
    const { fill, caches, kept } = await setUp(1e9);
    const [running] = [await fill(1), await fill(2), await fill(3, 7)];
    await caches.remove({ installationId: 1, repositoryId: 2 });
    expect(kept()).toEqual(["1.git"]);
    await caches.remove({ installationId: 1 });
    await caches.remove({ installationId: 1 });
    await expect(running.read("blob", ["12".repeat(20)])).rejects.toThrow("removed while in use");
    await caches.close();
    expect(readdirSync(caches.directory)).toEqual(["7"]);
    expect(existsSync(join(caches.directory, "7", "3.git"))).toBe(true);
  });
});
