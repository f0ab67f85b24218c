import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { rulesOfGit } from "../../src/index.js";
import { askGit } from "../support/oracle.mjs";
import { edited, installedGitRules, moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";

const gitsAnswer = (directory, mode = "false") => askGit(directory, [["base", "head"]], { mode })[0];
const OLD = rulesOfGit("2.39.5");

describe("between releases of git", () => {
  test("each rule starts at its release", () => {
    expect(Object.values(rulesOfGit("2.43.1"))).toEqual([false, false, false]);
    expect(Object.values(rulesOfGit("2.43.2"))).toEqual([true, false, false]);
    expect(Object.values(rulesOfGit("2.51.1.windows.1"))).toEqual([true, true, false]);
    expect(Object.values(rulesOfGit("3.0.0"))).toEqual([true, true, true]);
  });

  test("a last line without a newline counts towards similarity", async () => {
    const last = "a long last line that makes up most of this small file";
    const { preview, directory } = await previewsOfSketch({
      ancestor: { old: `a\nb\nc\n${last}` },
      base: [{ old: null, new: `a\nb\nC\n${last}` }],
      head: [{ old: `A\nb\nc\n${last}` }],
    });
    expect((await preview()).merge.clean).toBe(true);
    expect((await preview({ rules: OLD })).merge.conflictedPaths).toEqual(["old"]);
    expect((await preview({ rules: installedGitRules })).merge.tree).toBe(gitsAnswer(directory).tree);
  });

  test("a hunk that has slid is diffed again", async () => {
    const file = (digits) => ({ file: `${[...digits].join("\n")}\n` });
    const { preview, directory } = await previewsOfSketch({
      ancestor: file("020222111"),
      base: [file("0202022221111")],
      head: [file("02211022111")],
    });
    expect((await preview()).merge.tree).not.toBe((await preview({ rules: OLD })).merge.tree);
    expect((await preview({ rules: installedGitRules })).merge.tree).toBe(gitsAnswer(directory).tree);
  });

  test("a new file does not follow its directory onto a path that its own side emptied", async () => {
    const ancestor = { "x/a": text("a"), "z/b": text("b") };
    const { preview, directory } = await previewsOfSketch({
      ancestor,
      base: [moved(ancestor, { "x/a": "z/a" })],
      head: [{ "z/b": null, "x/b": text("new") }],
    });
    const verdict = async (rules) => (await preview({ directoryRenames: "true", rules })).merge.clean;
    expect([await verdict({}), await verdict(OLD)]).toEqual([false, true]);
    expect(await verdict(installedGitRules)).toBe(gitsAnswer(directory, "true").clean);
  });
});

describe("where git drops a file while it follows a directory, the engine keeps it", () => {
  const ancestor = { "x/a": text("a"), "x/sub/b": text("b") };

  test("the file needs a directory where the other side has a file", async () => {
    const { preview, editsIn } = await previewsOfSketch({
      ancestor,
      base: [{ ...moved(ancestor, { "x/a": "z/a", "x/sub/b": "z/sub/b" }), "z/new": text("file") }],
      head: [{ "x/c": text("c"), "x/new/d": "EDIT\n" }],
    });
    const { merge } = await preview({ directoryRenames: "true" });
    expect(editsIn(merge.tree)).toEqual(["z/new/d"]);
    expect(merge.conflictedPaths).toEqual(["z/new~base"]);
  });

  test("the file replaces a directory of the ancestor", async () => {
    const { preview, editsIn } = await previewsOfSketch({
      ancestor,
      base: [{ "x/sub/b": null, "x/sub": "EDIT\n" }],
      head: [moved(ancestor, { "x/a": "z/a", "x/sub/b": "elsewhere/b" })],
    });
    expect(editsIn((await preview({ directoryRenames: "true" })).merge.tree)).toEqual(["z/sub"]);
  });

  test("the file follows the directory back to where it came from", async () => {
    const files = { "a/b/one": text("one"), "a/two": edited(text("two")), "a/three": text("three") };
    const { preview, editsIn } = await previewsOfSketch({
      ancestor: files,
      base: [moved(files, { "a/b/one": "a/one" })],
      head: [{ ...moved(files, { "a/two": "a/b/two" }), "a/b/one": null }],
    });
    expect(editsIn((await preview({ directoryRenames: "true" })).merge.tree)).toEqual(["a/two"]);
  });
});

test("attributes are ignored, as they are on GitHub", async () => {
  const { preview, directory } = await previewsOfSketch({
    ancestor: { ".gitattributes": "log merge=union\n", log: "start\n" },
    base: [{ log: "start\nbase\n" }],
    head: [{ log: "start\nhead\n" }],
  });
  writeFileSync(join(directory, "info/attributes"), "log merge=union\n");
  expect(gitsAnswer(directory).clean).toBe(true);
  expect((await preview()).merge.conflictedPaths).toEqual(["log"]);
});

test("a submodule that both sides moved is a conflict, since its history is not at hand", async () => {
  const at = (digit) => ({ lib: { mode: "160000", text: digit.repeat(40) } });
  const { preview } = await previewsOfSketch({ ancestor: at("1"), base: [at("2")], head: [at("3")] });
  expect((await preview()).merge.conflicts).toEqual([{ kind: "submodule", paths: ["lib"] }]);
});

test("a SHA-256 repository gives git's tree", async () => {
  const directory = scratchDirectory();
  const commit = (files) => {
    for (const [path, content] of Object.entries(files)) writeFileSync(join(directory, path), content);
    git(directory, "add", "-A");
    git(directory, "commit", "-qm", "change");
  };
  git(directory, "init", "-q", "--object-format=sha256", "-b", "base");
  commit({ old: text("a") });
  git(directory, "branch", "head");
  git(directory, "mv", "old", "new");
  commit({ new: `first\n${text("a")}` });
  git(directory, "switch", "-q", "head");
  commit({ old: edited(text("a")) });
  const { preview } = await previewsOf(directory);
  expect((await preview()).merge).toMatchObject({ clean: true, tree: gitsAnswer(directory).tree });
});
