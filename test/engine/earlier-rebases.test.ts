import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { edited, moved, previewsOf, text } from "../support/preview.js";
import { git, scratchDirectory, sketchRepository } from "../support/repository.js";

const shared = text("shared");
const ancestor = { "dune/conf": shared, "dune/main": text("dune"), "iris/conf": shared, "iris/main": text("iris") };
const move = moved(ancestor, Object.fromEntries(Object.keys(ancestor).map((path) => [path, `src/${path}`])));
const edit = { "iris/conf": edited(shared) };

/** A checkout of head, in which real git rebases. Each push is recorded, as the app records it. */
async function branch(head = [edit], sketch = {}) {
  const directory = scratchDirectory();
  git(directory, "clone", "-q", sketchRepository({ ancestor, base: [move], head, ...sketch }), ".");
  const run = (...args) => git(directory, "-c", "merge.directoryRenames=false", ...args);
  run("checkout", "-q", "head");
  const previews = await previewsOf(directory);
  const rebases = [];
  let before = run("rev-parse", "refs/heads/head");
  return {
    ...previews,
    run,
    rebases,
    commit(files, ...flags) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(directory, path)), { recursive: true });
        writeFileSync(join(directory, path), content);
      }
      run("add", "-A");
      run("commit", "-qm", "later", ...flags);
    },
    push(options = {}) {
      const after = run("rev-parse", "refs/heads/head");
      if (after !== before) rebases.push({ before, after });
      before = after;
      return previews.preview({ head: after, rebases, ...options });
    },
  };
}

test("a wrong rebase keeps its finding across later pushes, until the repair is committed", async () => {
  const { run, commit, push, rebases, read, editsIn } = await branch();
  const [{ id }] = (await push()).findings;
  run("rebase", "base");
  const finding = { id, level: "failure", path: "src/dune/conf", suggested: "src/iris/conf" };
  expect((await push()).findings).toMatchObject([{ ...finding, rebase: rebases[0] }]);
  commit({ "src/dune/conf": `later\n${edited(shared)}` });
  const { findings, fix } = await push();
  expect(findings).toMatchObject([{ ...finding, rebase: rebases[0] }]);
  expect(findings[0]).not.toHaveProperty("mergeCommit");
  expect(fix).toMatchObject({ kind: "commit", clean: true });
  expect([editsIn(fix.tree), read(fix.tree, "src/dune/conf")]).toEqual([["src/iris/conf"], `later\n${shared}`]);
  expect(await push({ method: "rebase" })).toMatchObject({
    findings: [finding],
    fix: { kind: "commit", tree: fix.tree },
  });
  run("read-tree", "-u", "--reset", fix.tree);
  commit({});
  expect(await push()).toMatchObject({ findings: [], fix: null });
});

test("a hint that confirms git's pick settles it", async () => {
  const { run, push, rebases } = await branch();
  run("rebase", "base");
  expect(await push({ hints: ["iris/conf -> src/dune/conf"] })).toMatchObject({
    findings: [{ status: "settled", level: "notice", rebase: rebases[0] }],
    fix: null,
  });
});

test("the repair moves what every commit did, even where a later one rewrote the first edit", async () => {
  const { run, push, read, files } = await branch([
    { "iris/conf": `${shared}draft\n` },
    { "iris/new": "new\n" },
    { "iris/conf": edited(shared), "iris/new": "newer\n" },
  ]);
  run("rebase", "base");
  const { findings, fix } = await push();
  expect(findings.map(({ source }) => source)).toEqual(["iris/conf", "iris/new"]);
  expect(["src/dune/conf", "src/iris/conf", "src/iris/new"].map((path) => read(fix.tree, path))).toEqual([
    shared,
    edited(shared),
    "newer\n",
  ]);
  expect(files(fix.tree)).not.toContain("iris/new");
});

test("a guess that only the rebase's own steps make is found", async () => {
  // Merged at once, each file gets its own successor. Alone in its step, "one" takes the other's, which is more like it.
  const [one, two] = [text("shared", 30) + text("one", 2), text("shared", 30) + text("two", 1)];
  const { run, push, preview, editsIn } = await branch([{ "old/one": `EDIT\n${one}` }, { "old/two": `top\n${two}` }], {
    ancestor: { "old/one": one, "old/two": two },
    base: [
      { "old/one": null, "new/first": one + text("more", 6) },
      { "old/two": null, "new/second": `${two}\n` },
    ],
  });
  expect(editsIn((await preview({ head: "origin/head" })).merge.tree)).toEqual(["new/first"]);
  run("rebase", "base", "-X", "ours");
  const { findings, merge } = await push();
  expect(editsIn(merge.tree)).toEqual(["new/second"]);
  expect(findings).toContainEqual(
    expect.objectContaining({ source: "old/one", picked: "new/second", suggested: "new/first" }),
  );
});

test("it outlasts a second rebase that moves the files again", async () => {
  const { run, commit, push, rebases, editsIn } = await branch();
  run("rebase", "base");
  await push();
  run("checkout", "-q", "base");
  commit({ "src/iris/conf": `iris\n${shared}` });
  run("mv", "src", "lib");
  commit({});
  run("rebase", "base", "head");
  const { findings, fix } = await push();
  expect(findings).toMatchObject([{ rebase: rebases[0], path: "lib/dune/conf" }]);
  expect(editsIn(fix.tree)).toEqual(["lib/iris/conf"]);
});

const twice = (source: string) => ({ source, level: "failure", hint: null, message: expect.stringContaining("twice") });

async function movedThereAndBack(update: string[], later = {}) {
  const checkout = await branch();
  const { run, commit, push } = checkout;
  run(...update);
  await push();
  if (Object.keys(later).length > 0) commit(later);
  await push();
  run("checkout", "-q", "base");
  run("mv", "src/dune", "src/iris", ".");
  commit({});
  run("checkout", "-q", "head");
  const pending = await push();
  run(...update);
  return { ...checkout, pending, report: await push() };
}

describe.each([[["rebase", "base"]], [["merge", "--no-edit", "base"]]])("two wrong guesses of git %s", (update) => {
  test("that cancel out are no finding", async () => {
    const { report, editsIn } = await movedThereAndBack(update);
    expect(editsIn(report.merge.tree)).toEqual(["iris/conf"]);
    expect(report).toMatchObject({ findings: [], fix: null });
  });

  test("of which the second is still to come get no wrong fix", async () => {
    const { findings, fix } = (await movedThereAndBack(update)).pending;
    expect(findings).toMatchObject([twice("iris/conf"), twice("src/dune/conf")]);
    expect(fix).toBeNull();
  });

  test("with another edit in between are both reported, and get no fix", async () => {
    const { report } = await movedThereAndBack(update, { "src/dune/conf": `dune\n${edited(shared)}` });
    expect(report).toMatchObject({ findings: [twice("iris/conf"), twice("src/dune/conf")], fix: null });
  });
});

test("a rebase that drops the merge commit of a fix brings the mistake back", async () => {
  const { run, commit, push, editsIn } = await branch();
  run("merge", "--no-commit", "base");
  commit({ "src/dune/conf": shared, "src/iris/conf": edited(shared) });
  commit({ "src/iris/main": `top\n${text("iris")}` });
  expect((await push()).findings).toEqual([]);
  commit({ note: "note\n" }, "--amend");
  expect((await push()).findings).toEqual([]);
  run("rebase", "base");
  expect(editsIn((await push()).fix.tree)).toEqual(["src/iris/conf"]);
});

test("a rebase that is undone is forgotten, and one that is made again counts once", async () => {
  const { run, push, rebases, editsIn } = await branch([edit, { "iris/new": "new\n" }]);
  run("rebase", "base");
  await push();
  run("reset", "--hard", rebases[0].before);
  expect((await push()).findings.map(({ rebase }) => rebase)).toEqual([undefined, undefined]);
  run("rebase", "base", "--signoff");
  const { findings, fix } = await push();
  expect(findings.map(({ rebase }) => rebase)).toEqual([rebases[2], rebases[2]]);
  expect(editsIn(fix.tree)).toEqual(["src/iris/conf"]);
});

test.each([
  ["put right before the push", { "src/dune/conf": shared, "src/iris/conf": edited(shared) }],
  ["dropped", { "src/dune/conf": shared, note: "note\n" }],
])("an edit that was %s is no finding", async (_, amended) => {
  const { run, commit, push } = await branch();
  run("rebase", "base");
  commit(amended, "--amend");
  expect(await push()).toMatchObject({ findings: [], fix: null, boundsReached: [] });
});

test("a tip that cannot be read is a note", async () => {
  const { run, preview } = await branch();
  run("rebase", "base");
  const after = run("rev-parse", "refs/heads/head");
  expect(await preview({ head: after, rebases: [{ before: "1".repeat(40), after }] })).toMatchObject({
    findings: [],
    boundsReached: [expect.stringMatching(/^The push from 1111111 to \w{7} could not be replayed: /)],
  });
});
