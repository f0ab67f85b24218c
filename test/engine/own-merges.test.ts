import { expect, test } from "vitest";
import { Previewer } from "../../src/index.js";
import { edited, moved, previewsOf, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { HistoryWriter } from "../support/sketch.mjs";

const shared = text("shared");
const ancestor = { "dune/conf": shared, "dune/main": text("dune"), "iris/conf": shared, "iris/main": text("iris") };
const move = moved(ancestor, Object.fromEntries(Object.keys(ancestor).map((path) => [path, `src/${path}`])));
const wrong = { "src/dune/conf": edited(shared), "iris/new": "new\n" };
const right = { "src/dune/conf": shared, "src/iris/conf": edited(shared), "iris/new": null, "src/iris/new": "new\n" };

/** Head has merged base, with a crossed edit and a stranded file unless `merged` says otherwise. */
async function afterUpdate({ merged = wrong, later = [], laterInBase = [], message = "Merge base" } = {}) {
  const history = new HistoryWriter();
  const root = history.commit("ancestor", [], ancestor);
  const base = history.commit("base", [root], move);
  const work = history.commit("head", [root], { "iris/conf": edited(shared), "iris/new": "new\n" });
  const merge = history.commit("update", [work, base], { ...move, ...merged }, { message });
  [{}, ...later].reduce((parent, changes) => history.commit("head", [parent], changes), merge);
  laterInBase.reduce((parent, changes) => history.commit("base", [parent], changes), base);
  const previews = await previewsOf(history.write(scratchDirectory()));
  return { ...previews, mergeCommit: git(previews.directory, "rev-parse", "update") };
}

test("the mistakes of head's own merge are reported, with that commit and the ids that they had before", async () => {
  const { preview, mergeCommit } = await afterUpdate();
  const before = await preview({ head: "update^1" });
  const { findings } = await preview();
  expect(findings).toMatchObject([
    {
      kind: "ambiguous-rename",
      level: "failure",
      mergeCommit,
      path: "src/dune/conf",
      line: 11,
      id: before.findings[0].id,
    },
    { kind: "directory-rename", level: "failure", mergeCommit, path: "iris/new", id: before.findings[1].id },
  ]);
});

test("the fix is an ordinary commit that keeps later work, even once base has moved on", async () => {
  const { preview, editsIn, read, files } = await afterUpdate({
    later: [{ "src/dune/conf": `later\n${edited(shared)}`, "iris/new": "rewritten\n" }],
    laterInBase: [{ other: "other\n" }],
  });
  const { fix } = await preview();
  expect(fix).toMatchObject({ kind: "commit", clean: true });
  expect(editsIn(fix.tree)).toEqual(["src/iris/conf"]);
  expect([read(fix.tree, "src/dune/conf"), read(fix.tree, "src/iris/new")]).toEqual([
    `later\n${shared}`,
    "rewritten\n",
  ]);
  expect(files(fix.tree)).not.toContain("other");
  const { corrected } = await preview({ hints: ["accept"] });
  expect(files(corrected.tree)).toEqual([...files(fix.tree), "other"].sort());
});

test("with a new wrong guess as well, one merge commit fixes both", async () => {
  const { preview, files, editsIn } = await afterUpdate({
    later: [{ "src/dune/added": "added\n" }],
    laterInBase: [{ "src/dune/conf": null, "src/dune/main": null, "lib/conf": shared, "lib/main": text("dune") }],
  });
  const { fix } = await preview();
  expect(fix).toMatchObject({ kind: "merge", clean: true });
  expect(files(fix.tree)).toEqual([
    "lib/added",
    "lib/conf",
    "lib/main",
    "src/iris/conf",
    "src/iris/main",
    "src/iris/new",
  ]);
  expect(editsIn(fix.tree)).toEqual(["src/iris/conf"]);
});

test("a misdirected edit is followed when its file moves on", async () => {
  const { preview } = await afterUpdate({
    later: [{ "src/dune/conf": null, "pkg/dune/conf": edited(shared), "iris/new": null }],
  });
  expect((await preview()).findings).toMatchObject([{ kind: "ambiguous-rename", path: "pkg/dune/conf" }]);
});

test.each([
  ["in the merge", { merged: right }],
  ["in a later commit", { later: [right] }],
  [
    "and edited since",
    { later: [right, { "src/iris/conf": `${shared}reworded\n`, "src/dune/conf": `more\n${shared}` }] },
  ],
  [
    "by hints that the merge records",
    { message: "Merge\n\nRename-hint: keep iris/new\nRename-hint: iris/conf -> src/dune/conf\n" },
  ],
])("it is silent if that was settled %s", async (_, variant) => {
  const { preview } = await afterUpdate(variant);
  expect(await preview()).toMatchObject({ findings: [], fix: null });
});

test("a hint settles it", async () => {
  const { preview } = await afterUpdate();
  const report = await preview({ hints: ["keep iris/new", "iris/conf -> src/dune/conf"] });
  expect(report.findings.map(({ level }) => level)).toEqual(["notice", "notice"]);
  expect(report.hints.map(({ status }) => status)).toEqual(["idle", "idle"]);
  expect(report.fix).toBeNull();
});

test.each([
  [wrong, "committed"],
  [right, "corrected"],
])("a replay says what was committed", async (merged, outcome) => {
  const { repository, mergeCommit } = await afterUpdate({ merged });
  const report = await new Previewer(repository.store).replay(mergeCommit);
  expect(report).toMatchObject({ commit: mergeCommit, findings: [{ outcome }, { outcome }] });
});

test("a hint that a merge was made with does not act again on later changes", async () => {
  const [otter, heron] = [text("otter"), text("heron")];
  const hints = ["live -> spare", "spare -> live"];
  const history = new HistoryWriter();
  const root = history.commit("ancestor", [], { live: otter, spare: heron });
  const swap = history.commit("base", [root], { live: heron, spare: otter });
  const work = history.commit("head", [root], { live: edited(otter), spare: edited(heron) });
  const message = `Merge\n\n${hints.map((hint) => `Rename-hint: ${hint}\n`).join("")}`;
  history.commit("head", [work, swap], { live: edited(heron), spare: edited(otter) }, { message });
  history.commit("base", [swap], { live: `top\n${heron}` });
  const { preview } = await previewsOf(history.write(scratchDirectory()));
  expect(await preview({ hints })).toMatchObject({ merge: { clean: true }, findings: [], fix: null });
});
