import { describe, expect, test } from "vitest";
import { formatHint } from "../../src/index.js";
import { edited, moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { addShape } from "../support/random-merges.mjs";
import { git, scratchDirectory } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const shared = text("shared");
const ancestor = { "dune/conf": shared, "dune/main": text("dune"), "iris/conf": shared, "iris/main": text("iris") };
const crossed = {
  ancestor,
  base: [moved(ancestor, Object.fromEntries(Object.keys(ancestor).map((path) => [path, `src/${path}`])))],
  head: [{ "iris/conf": edited(shared) }],
};

describe("on a crossed edit", () => {
  test("a hint that overrules git leaves the finding a failure, and git's merge as it was", async () => {
    const { preview, editsIn } = await previewsOfSketch(crossed);
    const report = await preview({ hints: ["iris/conf -> src/iris/conf"] });
    expect(report.findings).toMatchObject([
      { level: "failure", status: "overruled", id: (await preview()).findings[0].id },
    ]);
    expect([editsIn(report.merge.tree), editsIn(report.corrected.tree)]).toEqual([
      ["src/dune/conf"],
      ["src/iris/conf"],
    ]);
    expect(report.fix).toMatchObject({ kind: "merge", clean: true, tree: report.corrected.tree });
    expect(report.fix.changes.map(({ path }) => path)).toEqual(["src/dune/conf", "src/iris/conf"]);
  });

  test("the fix leaves out a hint that a later one replaced, and shows its files against base", async () => {
    const { preview } = await previewsOfSketch(crossed);
    const { fix } = await preview({ hints: ["deleted iris/conf", "iris/conf -> src/iris/conf"], diffBytes: 1000 });
    const context = shared
      .split("\n")
      .slice(7, 10)
      .map((line) => ` ${line}\n`)
      .join("");
    expect(fix.hints).toEqual(["iris/conf -> src/iris/conf"]);
    expect(fix.diff).toMatchObject([
      { path: "src/dune/conf", change: "none", patch: null },
      { path: "src/iris/conf", change: "modified", patch: `@@ -8,3 +8,4 @@\n${context}+EDIT\n` },
    ]);
    expect((await preview({ diffBytes: 10 })).fix.diff[1].patch).toBeNull();
  });

  test("a hint that confirms git settles it, and the later hint wins", async () => {
    const { preview } = await previewsOfSketch(crossed);
    const report = await preview({ hints: ["iris/ -> src/iris/", "iris/conf -> src/dune/conf", "accept"] });
    expect(report.findings).toMatchObject([{ level: "notice", status: "settled" }]);
    expect([report.corrected.tree, report.fix]).toEqual([report.merge.tree, null]);
    expect(report.hints[2]).toEqual({
      hint: "accept",
      status: "idle",
      reason: "there is no suggestion left to take",
      expandsTo: [],
    });
    expect(report.hints.slice(0, 2).map(({ reason }) => reason)).toEqual([
      "a later hint replaces it",
      "git does the same",
    ]);
  });

  test.each([
    "iris -> src/iris",
    "iris/ -> src/iris/",
    "./ -> src/",
    "iris/conf -> src/iris/",
    "dune/conf -> src/dune/conf",
  ])("%s moves the edit", async (hint) => {
    const { preview, editsIn } = await previewsOfSketch(crossed);
    expect(editsIn((await preview({ hints: [hint] })).corrected.tree)).toEqual(["src/iris/conf"]);
  });

  test("accept takes one finding by its id, which a push does not change", async () => {
    const { preview } = await previewsOfSketch({ ...crossed, head: [...crossed.head, { other: "more\n" }] });
    const [{ id }] = (await preview({ head: "head~" })).findings;
    expect((await preview({ hints: [`accept ${id}`] })).hints).toEqual([
      { hint: `accept ${id}`, status: "applied", expandsTo: ["iris/conf -> src/iris/conf"] },
    ]);
  });

  test("deleted turns it into a conflict at the old path", async () => {
    const { preview } = await previewsOfSketch(crossed);
    expect((await preview({ hints: ["deleted iris/conf"] })).corrected.conflicts).toEqual([
      { kind: "modify-delete", paths: ["iris/conf"] },
    ]);
  });

  test.each([
    ["iris/cnof -> src/iris/conf", /^iris\/cnof is not in the ancestor.*nearest path that changed is iris\/conf$/],
    ["iris/conf -> src/irs/conf", /^src\/irs\/conf is not a file.*is src\/iris\/conf$/],
    ["iris/ -> src/irs/", /^src\/irs\/ is not a directory.*is src\/iris\/$/],
    ["deleted src/iris/conf", /was not removed by either side/],
    ["split iris/conf", /is not a file that both sides add/],
    ["src/iris/main -> src/dune/main", /base already has src\/dune\/main/],
    ["src/iris/main -> GIT~1/hooks/post-merge", /not a path that git allows/],
    ["accept 000000", /no finding with the id 000000/],
  ])("%s is refused with its cause", async (hint, problem) => {
    const { preview } = await previewsOfSketch(crossed);
    const report = await preview({ hints: [hint] });
    expect(report.hints).toEqual([{ hint, status: "invalid", problem: expect.stringMatching(problem) }]);
    expect(report.corrected).toBeNull();
  });

  test("an ignored path has no finding", async () => {
    const { preview } = await previewsOfSketch(crossed);
    expect(await preview({ ignore: ["iris/**"] })).toMatchObject({ findings: [], fix: null });
  });
});

test("a hint that overrules git where the audit saw nothing makes a finding of its own", async () => {
  const { preview } = await previewsOfSketch({
    ancestor: { old: text("a") },
    base: [{ old: null, new: text("a") }],
    head: [{ old: edited(text("a")) }],
  });
  expect((await preview()).findings).toEqual([]);
  expect((await preview({ hints: ["old -> new"] })).findings).toEqual([]);
  expect((await preview({ hints: ["deleted old"] })).findings).toMatchObject([
    { kind: "doubtful-rename", level: "failure", status: "overruled", picked: "new" },
  ]);
});

test("split keeps both versions of an add/add, and two new files cannot be sent to one path", async () => {
  const { preview, read, files } = await previewsOfSketch({
    ancestor: { main: "m\n" },
    base: [{ notes: "plants\n" }],
    head: [{ notes: "flags\n", more: "more\n" }],
  });
  const { corrected } = await preview({ hints: ["split notes"] });
  expect([corrected.clean, files(corrected.tree)]).toEqual([true, ["main", "more", "notes~base", "notes~head"]]);
  expect(read(corrected.tree, "notes~head")).toBe("flags\n");
  const { hints } = await preview({ hints: ["notes -> doc", "more -> doc/more"] });
  expect(hints.map(({ status }) => status)).toEqual(["applied", "invalid"]);
});

test("moving onto a file that the other side edited too loses neither edit", async () => {
  const { preview, read } = await previewsOfSketch({
    ancestor: { from: text("a"), onto: text("b") },
    base: [{ from: null, onto: text("a") }],
    head: [{ from: `first\n${text("a")}`, onto: `${text("b")}second\n` }],
  });
  const { corrected } = await preview({ hints: ["from -> onto"] });
  expect(corrected.conflictedPaths).toEqual(["onto"]);
  expect(read(corrected.tree, "onto")).toMatch(/first[\s\S]*second/);
});

test("any hints on any merge give trees that git finds sound, and a fix that its own hints reproduce", async () => {
  const history = new HistoryWriter();
  const merges = times(120, (index) => addShape(history, index % 2 ? "crowded" : "mixed", index + 1));
  const { preview, directory, files } = await previewsOf(history.write(scratchDirectory()));
  const { pick, chance } = seeded(1);
  let fixes = 0;
  for (const [base, head] of merges) {
    const paths = [base, head, `${base}~`].flatMap(files);
    const path = () => (chance(0.25) ? pick(paths).split("/")[0] : pick(paths));
    const hint = () =>
      pick([
        { kind: "move", from: path(), to: path(), directory: false },
        { kind: "move", from: path(), to: path(), directory: false },
        { kind: pick(["deleted", "keep", "split"]), path: path(), directory: false },
      ]);
    const directoryRenames = pick(["false", "conflict", "true"]);
    const { fix, corrected } = await preview({
      base,
      head,
      directoryRenames,
      hints: times(8, () => formatHint(hint())),
    });
    for (const tree of [fix?.tree, corrected?.tree].filter(Boolean))
      git(directory, "read-tree", `--index-output=${directory}/index-copy`, tree);
    if (!fix) continue;
    expect((await preview({ base, head, directoryRenames, hints: fix.hints })).corrected.tree, base).toBe(fix.tree);
    fixes++;
  }
  expect(fixes).toBeGreaterThan(20);
  expect(git(directory, "fsck", "--no-dangling", "--no-progress")).toBe("");
});
