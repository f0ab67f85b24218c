import { execFile } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_PACKS } from "../../src/git/remote/cache/packs.js";
import { git, sketchRepository } from "../support/repository.js";
import { contentAt, filesNamed, idOf, KEY, packFiles, serveRepository, TOKEN, testCaches } from "./support/remote.js";

// Only root can mount a small disk, so here writing a pack fails midway for as long as `disk.isFull` says so.
const disk = vi.hoisted(() => ({ isFull: (): boolean => false }));
vi.mock("node:fs/promises", async (original) => {
  const real = await original<typeof import("node:fs/promises")>();
  const writeFile = async (path: string, data: string) => {
    if (!path.endsWith(".pack") || !disk.isFull()) return real.writeFile(path, data);
    await real.writeFile(path, "PACK");
    throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
  };
  return { ...real, writeFile };
});

const FILES = MAX_PACKS + 4;
const SKETCH = {
  ancestor: filesNamed(FILES, (n) => [`d/${n}`, `file ${n}\n`]),
  base: [{ b: "b" }],
  head: [{ h: "h" }],
};

async function setUp(options = {}) {
  const origin = sketchRepository(SKETCH);
  const [remote, caches] = [await serveRepository(origin), testCaches(options)];
  const objects = [
    ["commit", "head"],
    ["commit", "ancestor"],
    ["tree", "head^{tree}"],
    ["tree", "head:d"],
    ["blob", "head:d/1"],
  ] as const;
  const wanted = objects.map(([type, name]) => [type, idOf(origin, name), contentAt(origin, type, name)] as const);
  async function expectWorkingCache(key = KEY) {
    const store = await caches.open(key, remote);
    for (const [type, id, content] of wanted) expect(await store.read(type, [id])).toEqual([content]);
    await store.close();
  }
  function otherProcess(...names: string[]) {
    const script = fileURLToPath(new URL("./support/cache-user.mjs", import.meta.url));
    const running = promisify(execFile)(process.execPath, [script, caches.directory, remote.url, TOKEN, ...names]);
    onTestFinished(() => void running.child.kill("SIGKILL"));
    return running;
  }
  return { origin, remote, caches, expectWorkingCache, otherProcess };
}

function rewrite(files: string[], change: (data: Buffer) => Buffer | string) {
  for (const file of files) {
    const data = readFileSync(file);
    rmSync(file);
    writeFileSync(file, change(data));
  }
}

const DAMAGE: Record<string, (folder: string) => void> = {
  "overwritten packs": (folder) => rewrite(packFiles(folder), (data) => data.fill(7, 16, data.length - 20)),
  "truncated packs": (folder) => rewrite(packFiles(folder), (data) => data.subarray(0, 30)),
  "truncated indexes": (folder) => rewrite(packFiles(folder, ".idx"), (data) => data.subarray(0, 100)),
  "indexes that lead to the first object": (folder) =>
    rewrite(packFiles(folder, ".idx"), (data) => {
      const count = data.readUInt32BE(1028);
      for (let n = 0; n < count; n++) data.writeUInt32BE(12, 1032 + 24 * count + 4 * n);
      return data;
    }),
  "lost packs": (folder) => packFiles(folder).map((file) => rmSync(file)),
  "a lost object directory": (folder) => rmSync(join(folder, "objects"), { recursive: true }),
  "garbled small files": (folder) =>
    rewrite([join(folder, "HEAD"), join(folder, "haves.json")], (data) => data.fill("?")),
};

describe.each(["git", "isomorphic-git"])("with %s", (backend) => {
  test.each(Object.keys(DAMAGE))("a cache with %s heals, and is warm again", async (damage) => {
    const { caches, remote, expectWorkingCache } = await setUp({ backend });
    await expectWorkingCache();
    DAMAGE[damage](caches.folder);
    await expectWorkingCache();
    // Damage that is found late in a job takes along what that job had read before.
    await expectWorkingCache();
    const { requests } = remote;
    await expectWorkingCache();
    expect(remote.requests).toBe(requests);
  });
});

test("a full disk is relieved by giving up idle caches", async () => {
  const { caches, expectWorkingCache } = await setUp();
  await expectWorkingCache({ installationId: 5, repositoryId: 6 });
  disk.isFull = () => existsSync(join(caches.directory, "5", "6.git"));
  await expectWorkingCache();
  expect(caches.warnings).toEqual([expect.stringContaining("is on a full disk")]);
});

test("a disk that stays full gives a clear error and leaves no partial file", async () => {
  const { origin, caches, remote, expectWorkingCache } = await setUp();
  await expectWorkingCache();
  const before = packFiles(caches.folder, "");
  const store = await caches.open(KEY, remote);
  disk.isFull = () => true;
  await expect(store.fetchCommits([idOf(origin, "base")])).rejects.toThrow("cache is on a full disk: ENOSPC");
  disk.isFull = () => false;
  expect(packFiles(caches.folder, "")).toEqual(before);
  expect(readdirSync(join(caches.folder, "leases"), { recursive: true })).toHaveLength(1);
  await store.fetchCommits([idOf(origin, "base")]);
});

test("a process killed while it holds a lock delays the next, and what it left is cleared", async () => {
  const { origin, remote, caches, expectWorkingCache, otherProcess } = await setUp();
  remote.next.push(() => true);
  const victim = otherProcess(`commit:${idOf(origin, "head")}`);
  victim.catch(() => {});
  await vi.waitUntil(() => remote.requests > 0, 60_000);
  victim.child.kill("SIGKILL");
  await once(victim.child, "close");
  expect(statSync(join(caches.folder, "first-commit.lock")).isDirectory()).toBe(true);
  const leases = join(caches.folder, "leases");
  utimesSync(join(leases, readdirSync(leases)[0]), 0, 0);

  await expectWorkingCache();
  expect(readdirSync(leases)).toEqual([]);
});

test("two processes share one repository: one history is sent, and packs are joined under their feet", async () => {
  const { origin, remote, caches, expectWorkingCache, otherProcess } = await setUp();
  const names = Array.from({ length: FILES }, (_, n) => `head:d/${n}`);
  const blobs = git(origin, "rev-parse", ...names)
    .replace(/^/gm, "blob:")
    .split("\n");
  const commit = `commit:${idOf(origin, "head")}`;
  const bothRead = async (first: string[], second: string[]) => {
    const outputs = await Promise.all([otherProcess(...first), otherProcess(...second)]);
    expect(outputs.map(({ stdout }) => stdout)).toEqual([`read ${first.length}\n`, `read ${second.length}\n`]);
  };
  // The first fetch is held until both have the cache open.
  remote.next.push(() => vi.waitFor(() => expect(readdirSync(join(caches.folder, "leases"))).toHaveLength(2), 60_000));
  await bothRead([commit], [commit]);
  expect(remote.requests).toBe(1);

  await bothRead(blobs, blobs.toReversed());
  expect(packFiles(caches.folder).length).toBeLessThanOrEqual(MAX_PACKS);
  await expectWorkingCache();
});
