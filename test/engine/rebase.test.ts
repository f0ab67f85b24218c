import { expect, test } from "vitest";
import { previewMerge } from "../../src/index.js";
import { edited, moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const shared = text("shared");
const ancestor = { "dune/conf": shared, "dune/main": text("dune"), "iris/conf": shared, "iris/main": text("iris") };
const underSrc = (files) => moved(files, Object.fromEntries(Object.keys(files).map((path) => [path, `src/${path}`])));
const move = underSrc(ancestor);
const method = "rebase";

test("one wrong guess that several commits build on is one finding, and the fix moves all their edits", async () => {
  const { preview, editsIn, read, directory } = await previewsOfSketch({
    ancestor,
    base: [move],
    head: [{ note: "note\n" }, { "iris/conf": edited(shared) }, { "iris/conf": `top\n${edited(shared)}` }],
  });
  const report = await preview({ method });
  expect(report).toMatchObject({ method, stoppedAt: null, merge: { clean: true }, fix: { clean: true } });
  expect(report.findings).toMatchObject([
    {
      level: "failure",
      picked: "src/dune/conf",
      step: git(directory, "rev-parse", "head^"),
      path: "iris/conf",
      line: 12,
    },
  ]);
  expect(report.findings[0].id).toBe((await preview()).findings[0].id);
  expect(editsIn(report.merge.tree)).toEqual(["src/dune/conf"]);
  expect(read(report.fix.tree, "src/iris/conf")).toBe(`top\n${edited(shared)}`);
  for (const hints of [report.fix.hints, ["accept"], [`accept ${report.findings[0].id}`]]) {
    const hinted = await preview({ method, hints });
    expect(hinted).toMatchObject({ merge: report.merge, corrected: { tree: report.fix.tree } });
    expect([hinted.findings.map(({ status }) => status), hinted.hints[0].status]).toEqual([["overruled"], "applied"]);
  }
});

test("new files of several commits all follow their directory, under one directory hint", async () => {
  const { preview, files } = await previewsOfSketch({
    ancestor: { "old/a": text("a"), "old/b": text("b") },
    base: [moved({ "old/a": text("a"), "old/b": text("b") }, { "old/a": "new/a", "old/b": "new/b" })],
    head: [{ "old/c": text("c") }, { "old/d": text("d") }, { "old/c": edited(text("c")), "old/e": text("e") }],
  });
  const { groups, fix } = await preview({ method });
  expect(groups).toMatchObject([{ level: "failure", hint: "old/ -> new/", findingIds: { length: 3 } }]);
  expect(files(fix.tree)).toEqual(["new/a", "new/b", "new/c", "new/d", "new/e"]);
});

test("findings beyond git's stop are reported, and accept gets past every stop", async () => {
  const files = { "a.js": text("alpha", 12), "b.js": text("beta", 12) };
  const reworked = (content) => content.replaceAll(" = ", "  =  ");
  const { preview, directory } = await previewsOfSketch({
    ancestor: files,
    base: [{ "a.js": null, "b.js": null, "lib/a.js": reworked(files["a.js"]), "lib/b.js": reworked(files["b.js"]) }],
    head: [{ "a.js": { mode: "100755", text: files["a.js"] } }, { "b.js": { mode: "100755", text: files["b.js"] } }],
  });
  const [first, second] = git(directory, "rev-parse", "head^", "head").split("\n");
  const report = await preview({ method, hints: ["accept"] });
  expect(report).toMatchObject({ stoppedAt: first, merge: { conflictedPaths: ["a.js"] }, corrected: { clean: true } });
  expect(report.findings.map(({ step }) => step)).toEqual([first, second]);
  expect((await preview({ method, hints: ["a.js -> lib/a.js"] })).corrected.conflictedPaths).toEqual(["b.js"]);
});

test("a rebase drops the merge commit that held a fix, but not an ordinary commit that repairs a merge", async () => {
  const history = new HistoryWriter();
  const root = history.commit("ancestor", [], ancestor);
  const base = history.commit("base", [root], move);
  const work = history.commit("work", [root], { "iris/conf": edited(shared) });
  history.commit("fixed", [work, base], { ...move, "src/iris/conf": edited(shared) });
  const wrong = history.commit("repaired", [work, base], { ...move, "src/dune/conf": edited(shared) });
  history.commit("repaired", [wrong], { "src/dune/conf": shared, "src/iris/conf": edited(shared) });
  const { preview, editsIn } = await previewsOf(history.write(scratchDirectory()));
  expect((await preview({ head: "fixed" })).findings).toEqual([]);
  expect((await preview({ head: "fixed", method })).findings).toMatchObject([{ level: "failure" }]);
  const repaired = await preview({ head: "repaired", method });
  expect([repaired.findings, repaired.fix, editsIn(repaired.merge.tree)]).toEqual([[], null, ["src/iris/conf"]]);
});

test("a hint for a later commit's move does not disturb a commit that edits both files", async () => {
  const [a, b] = [text("a"), text("b")];
  const { preview } = await previewsOfSketch({
    ancestor: { a, b },
    base: [{ a: edited(a) }],
    head: [{ a: `top\n${a}`, b: `top\n${b}` }, { b: null }, { a: null, b: `top\n${a}` }],
  });
  const { merge, corrected } = await preview({ method, hints: ["a -> b"] });
  expect(corrected).toEqual({ ...merge, clean: true });
});

test.each([
  ["the same", (content) => content, true],
  ["the same but for white space", (content) => content.replace("EDIT", " ED IT\r"), true],
  ["the same but for a last newline", (content) => content.trimEnd(), true],
  ["the same but for the mode", (content) => ({ mode: "100755", text: content }), false],
  ["different", (content) => `${content}more\n`, false],
])("a commit is skipped if base applied and undid a patch that is %s", async (_, variant, skipped) => {
  const { preview, editsIn } = await previewsOfSketch({
    ancestor: { "d/f": shared },
    base: [{ "d/f": `top\n${shared}` }, { "d/f": variant(`top\n${edited(shared)}`) }, { "d/f": shared }],
    head: [{ "d/f": edited(shared) }],
  });
  expect(editsIn((await preview({ method })).merge.tree)).toEqual(skipped ? [] : ["d/f"]);
});

test("with nothing to replay, a rebase ends at base", async () => {
  const { preview, directory } = await previewsOfSketch({ ancestor, base: [move], head: [{}] });
  expect(await preview({ method, head: "ancestor", hints: ["accept"] })).toMatchObject({
    stoppedAt: null,
    merge: { clean: true, tree: git(directory, "rev-parse", "base^{tree}") },
  });
});

test("a cherry-pick takes head's one commit back to an older layout, and refuses a merge commit", async () => {
  const history = new HistoryWriter();
  const old = { "one.conf": shared, "two.conf": shared };
  const root = history.commit("base", [], old);
  const first = history.commit("head", [root], { ...moved(old, { "one.conf": "z.conf" }), other: "other\n" });
  const second = history.commit("head", [first], moved(old, { "two.conf": "a.conf" }));
  const pick = history.commit("head", [second], { "z.conf": edited(shared) });
  history.commit("merge", [pick, root], {});
  const { preview, editsIn, files } = await previewsOf(history.write(scratchDirectory()));
  const { corrected, merge } = await preview({ method: "cherry-pick", hints: ["accept"] });
  expect([editsIn(merge.tree), editsIn(corrected.tree)]).toEqual([["two.conf"], ["one.conf"]]);
  expect(files(corrected.tree)).toEqual(Object.keys(old));
  await expect(preview({ method: "cherry-pick", head: "merge" })).rejects.toMatchObject({ code: "merge-commit" });
});

test("an ordinary rebase asks for trees once for each level and for files once, however many commits it has", async () => {
  const files = Object.fromEntries(times(20, (index) => [`a/b${index}/f`, text(`f${index}`)]));
  const each = (edit) => Object.entries(files).map(([path, content]) => ({ [path]: edit(content) }));
  const { repository } = await previewsOfSketch({
    ancestor: files,
    base: each((content) => `top\n${content}`),
    head: each(edited),
  });
  const known = new Set();
  const trips = [];
  const fetch = (type, ids) => {
    if (type !== "commit" && ids.some((id) => !known.has(id))) trips.push(type);
    for (const id of ids) known.add(id);
  };
  const store = {
    prefetch: async (type, ids) => fetch(type, ids),
    read(type, ids) {
      fetch(type, ids);
      return repository.store.read(type, ids);
    },
  };
  const [base, head] = await Promise.all(["base", "head"].map((name) => repository.resolveCommit(name)));
  expect((await previewMerge(store, { base, head, method })).report.merge.clean).toBe(true);
  expect(trips).toEqual(["tree", "tree", "tree", "blob"]);
});

test("commits that keep clear of base's changes give git's tree", async () => {
  const { preview, directory } = await previewsOfSketch({
    ancestor: { "a/f": text("f"), "a/g": text("g"), "b/h": text("h") },
    base: [{ "b/h": null, "c/h": text("h"), "a/g": edited(text("g")) }],
    head: [{ "a/f": "draft\n" }, { "a/new": "new\n" }, { "a/f": edited(text("f")), "a/new": "newer\n" }],
  });
  const tree = git(directory, "merge-tree", "--write-tree", "base", "head");
  expect(await preview({ method })).toMatchObject({ merge: { clean: true, tree }, stoppedAt: null, findings: [] });
});

test.each([
  ["edits a file that base changed, and undoes that", [{ f: "draft\n" }, { f: text("f"), note: "note\n" }]],
  ["adds a file where base has a directory, and removes it", [{ d: "draft\n" }, { d: null, note: "note\n" }]],
])("a branch that %s stops, though its merge is clean", async (_, head) => {
  const { preview, repository } = await previewsOfSketch({
    ancestor: { f: text("f") },
    base: [{ f: edited(text("f")), "d/inside": "inside\n" }],
    head,
  });
  expect((await preview()).merge.clean).toBe(true);
  expect((await preview({ method })).stoppedAt).toBe(await repository.resolveCommit("head~"));
});

test("a file that is too large for a step is named", async () => {
  const { preview } = await previewsOfSketch({
    ancestor: { "docs/big": shared },
    base: [{ "docs/big": `top\n${shared}` }],
    head: [{ "docs/big": edited(shared), note: "note\n" }],
  });
  for (const method of ["merge", "rebase"]) {
    await expect(preview({ method, limits: { blobBytes: 100 } })).rejects.toMatchObject({
      code: "limit",
      message: expect.stringMatching(/^docs\/big is too large to merge: the blob /),
    });
  }
});

test("a hint that fits no step is refused with its cause, and one for an earlier step is applied", async () => {
  const { preview } = await previewsOfSketch({
    ancestor,
    base: [move],
    head: [{ "iris/conf": edited(shared) }, { "dune/main": edited(text("dune")) }],
  });
  const { hints } = await preview({ method, hints: ["iris/cnof -> src/iris/conf", "iris/conf -> src/iris/conf"] });
  expect(hints).toMatchObject([
    { status: "invalid", problem: expect.stringContaining("iris/conf") },
    { status: "applied" },
  ]);
});

test("edits follow moved code in every step, as one finding", async () => {
  const [first, second] = [text("first", 12), text("second", 12)];
  const change = (content, line) => content.replace(`secondValue${line}(secondInput)`, `secondValue${line}(EDIT)`);
  const { preview, read } = await previewsOfSketch({
    ancestor: { "lib/all.js": first + second },
    base: [{ "lib/all.js": first, "lib/second.js": second }],
    head: [{ "lib/all.js": first + change(second, 3) }, { "lib/all.js": first + change(change(second, 3), 8) }],
  });
  const { findings, fix } = await preview({ method });
  expect([findings, fix]).toMatchObject([[{ kind: "moved-code" }], { clean: true, hints: ["follow lib/all.js"] }]);
  expect([read(fix.tree, "lib/all.js"), read(fix.tree, "lib/second.js")]).toEqual([
    first,
    change(change(second, 3), 8),
  ]);
});

test("across a large move, later commits' new files are each found at their own step", async () => {
  const files = Object.fromEntries(times(150, (index) => [`m${index % 30}/f${index}`, text(`f${index}`)]));
  const { preview, files: list } = await previewsOfSketch({
    ancestor: files,
    base: [underSrc(files)],
    head: times(4, (index) => ({
      [`m${index}/f${index}`]: edited(text(`f${index}`)),
      [`m${index}/new`]: `${index}\n`,
    })),
  });
  const { findings, fix } = await preview({ method });
  expect(findings).toMatchObject(times(4, (index) => ({ level: "failure", suggested: `src/m${index}/new` })));
  expect(new Set(findings.map(({ step }) => step)).size).toBe(4);
  expect(list(fix.tree).filter((path) => !path.startsWith("src/"))).toEqual([]);
});

test("a backport carries an edit from a file that was split off back into the joined one", async () => {
  const [first, second] = [text("first", 20), text("second", 8)];
  const changed = second.replace("secondValue4(secondInput)", "secondValue4(EDIT)");
  const { preview, read, files } = await previewsOfSketch({
    ancestor: { "all.js": first + second },
    base: [{ version: "1\n" }],
    head: [{ "all.js": first, "second.js": second }, { "second.js": changed }],
  });
  const { merge, corrected } = await preview({ method: "cherry-pick", hints: ["accept"] });
  expect([merge.conflictedPaths, corrected.clean]).toEqual([["second.js"], true]);
  expect([files(corrected.tree), read(corrected.tree, "all.js")]).toEqual([["all.js", "version"], first + changed]);
});
