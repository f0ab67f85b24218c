import { expect, onTestFinished, test, vi } from "vitest";
import { PathTable } from "../../src/engine/merge/path-table.js";
import { Previewer, previewMerge } from "../../src/index.js";
import { askGit } from "../support/oracle.mjs";
import { installedGitRules, moved, previewsOf, previewsOfSketch, text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import { seeded, times } from "../support/seeded.mjs";
import { HistoryWriter } from "../support/sketch.mjs";

const BRANCHES = 16;

/** A large move with look-alikes, and branches from three fork points that edit, add, delete and move among it. */
function largeMove(seed) {
  const { pick, chance, word } = seeded(seed);
  const paths = times(320, (index) => `area${index % 5}/part${index % 40}/${index % 9 ? word() : "same"}${index % 2}`);
  const files = Object.fromEntries(paths.map((path, index) => [path, text(index % 9 ? word() : "twin")]));
  const history = new HistoryWriter();
  const forks = [history.commit("base", [], files)];
  for (const path of paths.slice(1, 3)) {
    files[path] += "on the base\n";
    forks.push(history.commit("base", [forks.at(-1)], { [path]: files[path] }));
  }
  const leaving = paths.filter((path) => !path.startsWith("area4/") || chance(0.5));
  const move = moved(files, Object.fromEntries(leaving.map((path) => [path, `src/${path}`])));
  for (const path of leaving) if (chance(0.1)) move[`src/${path}`] += "moved\n";
  history.commit("base", [forks.at(-1)], move);
  const acts = [
    (path) => ({ [path]: `EDIT\n${files[path]}` }),
    (path) => ({ [`${path}-new`]: text(word()) }),
    (path) => ({ [`${path.split("/")[0]}/fresh/file`]: text(word()) }),
    (path) => ({ [`src/${path}-new`]: text(word()) }),
    (path) => ({ [path]: null }),
    (path) => moved(files, { [path]: `${pick(paths)}-moved` }),
  ];
  for (let index = 0; index < BRANCHES; index++)
    history.commit(`b${index}`, [pick(forks)], Object.assign({}, ...times(2, () => pick(acts)(pick(paths)))));
  return history.write(scratchDirectory());
}

test.each([
  [1, "false"],
  [2, "conflict"],
] as const)("what is kept of a large move changes no later preview (seed %i, %s)", async (seed, directoryRenames) => {
  const directory = largeMove(seed);
  const { store } = (await previewsOf(directory)).repository;
  const copied = vi.spyOn(PathTable.prototype, "fillLike");
  onTestFinished(() => copied.mockRestore());
  const base = git(directory, "rev-parse", "base");
  const heads = git(directory, "rev-parse", ...times(BRANCHES, (index) => `b${index}`)).split("\n");
  const answers = askGit(
    directory,
    heads.map((head) => [base, head]),
    { mode: directoryRenames },
  );
  const shared = new Previewer(store);
  for (const [index, head] of heads.entries()) {
    const options = { base, head, directoryRenames, rules: installedGitRules, labels: { base, head } };
    const { report } = await shared.preview(options);
    expect(report).toEqual((await previewMerge(store, options)).report);
    expect(report.merge).toMatchObject({ clean: answers[index].clean, tree: answers[index].tree });
  }
  expect(copied.mock.calls.length).toBeGreaterThan(BRANCHES * 40);
});

const calls = (label, gap) => times(12, (at) => `${label}${at}(${gap}first,${gap}second${gap});\n`).join("");
const ancestor = { "a.js": text("a", 30), "b.js": calls("b", ""), "empty.js": "", "logo.png": "picture\n" };
const many = Object.fromEntries(times(20, (at) => [`f${at}.js`, `call${at}(one,two);\n`]));
const inEach = (change) => Object.fromEntries(Object.entries(many).map(([path, line]) => [path, change(line)]));
const [top, bottom] = [text("a", 15), text("a", 30).slice(text("a", 15).length)];

test.each([
  ["a renamed file", true, moved(ancestor, { "a.js": "lib/a.js" })],
  ["a renamed and retouched file", true, { "a.js": null, "lib/c.js": `${ancestor["a.js"]}more();\n` }],
  ["lines taken out into a new file", true, { "a.js": top, "c.js": bottom }],
  ["lines moved to an old file", true, { "a.js": top, "b.js": ancestor["b.js"] + bottom }, 50],
  ["lines that are broken anew", true, { "b.js": calls("b", "\n  ") }, 50],
  ["new spacing in many files", true, inEach((line) => line.replace(",", ", "))],
  ["an edit to many files", false, inEach((line) => line.replace("two", "three"))],
  ["a rewritten file", false, { "a.js": text("other", 30) }, 50],
  ["a file that gives way to an unrelated one", false, { "a.js": null, "c.js": text("c") }],
  ["an empty file that goes, and one that comes", false, { "empty.js": null, "lib/index.js": "" }],
  ["a copy", false, { "c.js": ancestor["a.js"] }],
])("whether %s moves or reformats code: %s", async (_, expected, changes, replacedLines = 0) => {
  const { repository } = await previewsOfSketch({ ancestor: { ...ancestor, ...many }, base: [], head: [changes] });
  const [base, head] = [await repository.resolveCommit("ancestor"), await repository.resolveCommit("head")];
  expect(await new Previewer(repository.store).reshapes({ base, head, replacedLines })).toBe(expected);
});

test.each([
  ["an edit", { "a.js": `${top}more();\n` }],
  ["a new picture in place of an old one", { "logo.png": null, "mark.png": "another\n" }],
])("%s is told from a move without reading a file", async (_, changes) => {
  const { repository } = await previewsOfSketch({ ancestor, base: [], head: [changes] });
  const read = vi.spyOn(repository.store, "read");
  const [base, head] = [await repository.resolveCommit("ancestor"), await repository.resolveCommit("head")];
  expect(await new Previewer(repository.store).reshapes({ base, head, replacedLines: 15 })).toBe(false);
  expect(read.mock.calls.filter(([type]) => type === "blob")).toEqual([]);
});
