import { describe, expect, onTestFinished, test } from "vitest";
import type { ObjectStore } from "../../src/engine/objects/store.js";
import { GitStore } from "../../src/git/git-store.js";
import { IsomorphicStore } from "../../src/git/isomorphic-store.js";
import { git, sketchRepository } from "../support/repository.js";
import { contentAt, filesNamed, idOf, KEY, serveRepository, testCaches } from "./support/remote.js";

const BINARY = Buffer.from(Array.from({ length: 300_000 }, (_, index) => (index * index) % 251));
const SHARED_LINES = "a line that many files share, so that packs hold deltas\n".repeat(20);
const SKETCH = {
  ancestor: {
    empty: "",
    binary: BINARY,
    "caf\udce9/é": "odd names\n",
    ...filesNamed(100, (n) => [`d/${n}`, SHARED_LINES + n]),
  },
  base: [{ "d/0": "base\n" }],
  head: [{ "d/1": "head\n" }],
};

function closing<T extends { close(): Promise<void> }>(store: T) {
  onTestFinished(() => store.close());
  return store;
}

const STORES: Record<string, (directory: string) => Promise<ObjectStore>> = {
  "git, on disk": async (directory) => closing(new GitStore({ directory })),
  "isomorphic-git, on disk": async (directory) => closing(new IsomorphicStore(directory)),
  "git, fetching": async (directory) => testCaches({ backend: "git" }).open(KEY, await serveRepository(directory)),
  "isomorphic-git, fetching": async (directory) =>
    testCaches({ backend: "isomorphic-git" }).open(KEY, await serveRepository(directory)),
};

describe.each(Object.entries(STORES))("%s", (_, open) => {
  async function setUp() {
    const directory = sketchRepository(SKETCH);
    return { directory, store: await open(directory), id: (revision: string) => idOf(directory, revision) };
  }

  test.each([
    ["commit", ["head", "base", "ancestor", "head"]],
    ["tree", ["head^{tree}", "base:d", "ancestor^{tree}", "base:d"]],
    ["blob", ["head:binary", "head:empty", "head:d/1", "base:d/1", "head:empty"]],
  ] as const)("reads each %s in the order asked, repeats included", async (type, revisions) => {
    const { directory, store, id } = await setUp();
    const contents = await store.read(type, revisions.map(id));
    expect(contents.map((data) => data.toString("hex"))).toEqual(
      revisions.map((revision) => contentAt(directory, type, revision).toString("hex")),
    );
    expect(await store.read(type, [])).toEqual([]);
  });

  test("answers overlapping calls, announced or not", async () => {
    const { directory, store } = await setUp();
    const names = Array.from({ length: 100 }, (_, n) => `ancestor:d/${n}`);
    const ids = git(directory, "rev-parse", ...names).split("\n");
    await store.prefetch?.("blob", ids.slice(50));
    const contents = await Promise.all(ids.map((id) => store.read("blob", [id])));
    expect(contents.map(String)).toEqual(ids.map((_, n) => SHARED_LINES + n));
  });

  test("names an object that is absent or of another type, and goes on working", async () => {
    const { store, id } = await setUp();
    const absent = "12".repeat(20);
    for (const [type, wrong] of [
      ["blob", absent],
      ["commit", absent],
      ["tree", id("head:d/1")],
      ["blob", id("head:d")],
    ] as const) {
      await expect(store.read(type, [wrong])).rejects.toMatchObject({
        name: "PreviewError",
        code: "missing-object",
        message: expect.stringContaining(wrong),
      });
    }
    expect(String(await store.read("blob", [id("head:d/1")]))).toBe("head\n");
  });

  test("knows the empty tree, which no repository need hold", async () => {
    const { store } = await setUp();
    expect(await store.read("tree", ["4b825dc642cb6eb9a060e54bf8d69288fbee4904"])).toEqual([Buffer.alloc(0)]);
  });
});

test.each([
  ["git", (directory: string) => new GitStore({ directory, maxObjectBytes: 1000 })],
  ["isomorphic-git", (directory: string) => new IsomorphicStore(directory, { maxObjectBytes: 1000 })],
])("%s refuses an object over the size limit", async (_, open) => {
  const directory = sketchRepository(SKETCH);
  const reading = closing(open(directory)).read("blob", [idOf(directory, "head:binary")]);
  await expect(reading).rejects.toMatchObject({ code: "limit", message: expect.stringContaining("the limit is 1000") });
});
