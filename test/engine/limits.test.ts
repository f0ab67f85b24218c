import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseCommit } from "../../src/engine/objects/commit.js";
import { Listing } from "../../src/engine/objects/listing.js";
import { pathFromBytes, pathToBytes } from "../../src/engine/objects/path.js";
import { encodeTree, MODE, parseTree, sortEntries } from "../../src/engine/objects/tree.js";
import { PreviewError, previewMerge } from "../../src/index.js";
import { edited, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, gitEnv, sketchRepository } from "../support/repository.js";
import { times } from "../support/seeded.mjs";

const limit = (message) => ({ code: "limit", message: expect.stringMatching(message) });
const renamed = {
  ancestor: { old: text("a") },
  base: [{ old: null, new: `top\n${text("a")}` }],
  head: [{ old: edited(text("a")) }],
};

/** Base removes the file that head edits, and adds `levels` directories, each holding the next `width` times. */
function withNestedTrees(levels, width) {
  const directory = sketchRepository(renamed);
  const mktree = (rows) =>
    execFileSync("git", ["-C", directory, "mktree"], { env: gitEnv, input: rows.join("") })
      .toString()
      .trim();
  let tree = mktree([`100644 blob ${git(directory, "rev-parse", "base:new")}\tleaf\n`]);
  for (let level = 0; level < levels; level++)
    tree = mktree(times(width, (index) => `040000 tree ${tree}\td${index}\n`));
  git(directory, "update-ref", "refs/heads/base", git(directory, "commit-tree", "-p", "ancestor", "-m", "grow", tree));
  return previewsOf(directory);
}

describe("limits", () => {
  test("a tiny repository that expands to billions of entries", async () => {
    const { preview } = await withNestedTrees(10, 10);
    await expect(preview()).rejects.toMatchObject(limit(/more than \d+ entries/));
  });

  test("directories nested too deeply", async () => {
    const { preview } = await withNestedTrees(520, 1);
    await expect(preview()).rejects.toMatchObject(limit(/nested more than 512 deep/));
  });

  test("a file too large to merge, and too many hints", async () => {
    const { preview } = await previewsOfSketch(renamed);
    await expect(preview({ limits: { blobBytes: 100 } })).rejects.toMatchObject(limit(/bytes; the limit is 100/));
    await expect(preview({ hints: ["keep a", "keep b"], limits: { hints: 1 } })).rejects.toMatchObject(
      limit(/2 hints/),
    );
  });

  test("a file that only the audit wanted may be too large", async () => {
    const { preview } = await previewsOfSketch({
      ancestor: { old: text("a"), large: text("b", 500) },
      base: [{ old: null, large: null, new: text("a").replaceAll(" ", "  ") }],
      head: [{ old: edited(text("a")) }],
    });
    expect(await preview({ limits: { blobBytes: 5000 } })).toMatchObject({
      findings: [{ suggested: "new" }],
      boundsReached: [expect.stringContaining("One file was missing or too large")],
    });
  });
});

test("an ordinary merge reads no unchanged directory, and none of the files that base alone moved", async () => {
  const count = 20;
  const each = (files) =>
    Object.fromEntries(Array.from({ length: count }, (_, at) => Object.entries(files(at))).flat());
  const { repository, directory } = await previewsOfSketch({
    ancestor: {
      "both/f": text("f"),
      "still/c": text("c"),
      ...each((at) => ({ [`base${at}/deep/a`]: text(`a${at}`), [`head${at}/deep/b`]: text(`b${at}`) })),
    },
    base: [
      {
        "both/f": `top\n${text("f")}`,
        ...each((at) => ({ [`base${at}/deep/a`]: null, [`moved${at}/deep/a`]: text(`a${at}`) })),
      },
    ],
    head: [{ "both/f": edited(text("f")), ...each((at) => ({ [`head${at}/deep/b`]: text(`new${at}`) })) }],
  });
  const read = [];
  const store = {
    read(type, ids) {
      if (type !== "commit") read.push(...ids);
      return repository.store.read(type, ids);
    },
  };
  const tips = { base: await repository.resolveCommit("base"), head: await repository.resolveCommit("head") };
  expect((await previewMerge(store, tips)).report.merge.clean).toBe(true);
  const needed = ["ancestor", "base", "head"].flatMap((side) =>
    ["", "both", "both/f"].map((path) => git(directory, "rev-parse", `${side}:${path}`)),
  );
  const allowed = ["ancestor", "base", "head"].flatMap((side) =>
    git(directory, "ls-tree", "-rt", "--format=%(objectname) %(objecttype) %(path)", side)
      .split("\n")
      .map((line) => line.split(" "))
      .flatMap(([id, type, path]) => (/^head/.test(path) || (type === "tree" && /^(base|moved)/.test(path)) ? id : [])),
  );
  expect([...new Set(read.filter((id) => !allowed.includes(id)))].sort()).toEqual(needed.sort());
});

describe("parsers", () => {
  const ID = "a".repeat(40);
  const RUNS = { seed: 1, numRuns: 2000 };
  const bytes = (options?) => fc.uint8Array(options).map((array) => Buffer.from(array));
  const name = bytes({ minLength: 1, maxLength: 6 })
    .filter((data) => !data.includes(0) && !data.includes(0x2f))
    .map(pathFromBytes);
  const entry = fc.record({
    name,
    mode: fc.constantFrom(...Object.values(MODE)),
    id: bytes({ minLength: 20, maxLength: 20 }).map((id) => id.toString("hex")),
  });
  const entries = fc.uniqueArray(entry, { selector: (each) => each.name });
  const damaged = (valid) =>
    fc.tuple(valid, fc.nat(), fc.nat(4), bytes({ maxLength: 4 })).map(([data, place, cut, patch]) => {
      const at = place % (data.length + 1);
      return Buffer.concat([data.subarray(0, at), patch, data.subarray(at + cut)]);
    });
  const parsedOrRefused = (parse) => {
    try {
      return parse();
    } catch (error) {
      expect(error).toBeInstanceOf(PreviewError);
      expect(error.message).toContain(ID);
    }
  };

  test("any bytes make a path and come back", () => {
    fc.assert(
      fc.property(bytes(), (data) => pathToBytes(pathFromBytes(data)).equals(data)),
      RUNS,
    );
  });

  test("a tree comes back as it was written", () => {
    fc.assert(
      fc.property(entries, (written) => {
        expect(new Set(parseTree(ID, encodeTree(sortEntries(written))))).toEqual(
          new Set(written.map((each) => ({ ...each }))),
        );
      }),
      { ...RUNS, numRuns: 300 },
    );
  });

  test("a listing has what the parser finds, in git's order, even for a damaged or unsorted tree", () => {
    fc.assert(
      fc.property(
        fc.oneof(bytes(), entries.map(encodeTree), damaged(entries.map(sortEntries).map(encodeTree))),
        (data) => {
          expect(parsedOrRefused(() => Listing.read(ID, data).entries)).toEqual(
            parsedOrRefused(() => sortEntries(parseTree(ID, data))),
          );
        },
      ),
      RUNS,
    );
  });

  test("an edited listing is the tree of its entries, and finds each by name", () => {
    const fate = fc.constantFrom("kept", "dropped", "added");
    fc.assert(
      fc.property(entries, fc.infiniteStream(fate), (all, stream) => {
        const fates = new Map(all.map(({ name }) => [name, stream.next().value]));
        const without = (unwanted) => all.filter(({ name }) => fates.get(name) !== unwanted);
        const only = (wanted) => all.filter(({ name }) => fates.get(name) === wanted);
        const before = Listing.read(ID, encodeTree(sortEntries(without("added"))));
        const after = before.edited(
          only("dropped").map(({ name }) => before.find(name)),
          only("added"),
        );
        expect(after.data).toEqual(encodeTree(sortEntries(without("dropped"))));
        for (const entry of all)
          expect(after.entryNamed(entry.name)).toEqual(fates.get(entry.name) === "dropped" ? undefined : { ...entry });
      }),
      { ...RUNS, numRuns: 300 },
    );
  });

  test("a damaged tree is read soundly or refused", () => {
    fc.assert(
      fc.property(fc.oneof(bytes(), damaged(entries.map(sortEntries).map(encodeTree))), (data) => {
        for (const { name, mode, id } of parsedOrRefused(() => parseTree(ID, data)) ?? []) {
          expect([/^[^/\0]+$/.test(name), Object.values(MODE).includes(mode), id.length]).toEqual([true, true, 40]);
        }
      }),
      RUNS,
    );
  });

  test("a damaged commit is read soundly or refused", () => {
    const commit = Buffer.from(`tree ${ID}\nparent ${ID}\nauthor A <a> 1 +0000\ncommitter A <a> 2 +0000\n\nparent x\n`);
    expect(parseCommit(ID, commit)).toEqual({ titles: ["parent x"], id: ID, tree: ID, parents: [ID], time: 2 });
    fc.assert(
      fc.property(fc.oneof(bytes(), damaged(fc.constant(commit))), (data) => {
        const parsed = parsedOrRefused(() => parseCommit(ID, data));
        if (parsed) expect(`${[parsed.tree, ...parsed.parents]} ${parsed.time}`).toMatch(/^([0-9a-f]{40},?)+ \d+$/);
      }),
      RUNS,
    );
  });
});
