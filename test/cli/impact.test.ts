import { spawnSync } from "node:child_process";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";
import { expect, test } from "vitest";
import { previewImpact } from "../../src/index.js";
import { CLI } from "../support/deployment.mjs";
import { OPEN_BRANCHES, REFACTORING } from "../support/open-branches.js";
import { askGit } from "../support/oracle.mjs";
import { moved, previewsOf, text } from "../support/preview.js";
import { git, gitEnv, scratchDirectory } from "../support/repository.js";
import { HistoryWriter } from "../support/sketch.mjs";

function build(branches = OPEN_BRANCHES, { ancestor, base, head } = REFACTORING) {
  const history = new HistoryWriter();
  const fork = history.commit("ancestor", [], ancestor);
  history.commit("base", [fork], base[0]);
  head.reduce((parent, changes) => history.commit("head", [parent], changes), fork);
  for (const [name, changes] of Object.entries(branches)) history.commit(name, [fork], changes);
  return history.write(scratchDirectory());
}

const run = (directory, ...args) =>
  spawnSync(process.execPath, [CLI, ...args, "--repo", directory], { env: gitEnv, encoding: "utf8" });

function impact(directory, ...args) {
  const { status, stdout, stderr } = run(directory, "impact", "base", "head", ...args, "--format", "json");
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

const outcomes = ({ branches }) => Object.fromEntries(branches.map(({ ref, outcome }) => [ref, outcome]));

test("gives each branch what git and check say once head has really landed, and writes nothing", () => {
  const directory = build();
  const files = () => readdirSync(directory, { recursive: true }).sort();
  const before = files();
  const result = impact(directory);
  expect(files()).toEqual(before);
  expect(result.schema).toBe(1);
  expect(outcomes(result)).toEqual({
    clashes: "already-conflicting",
    collides: "needs-author",
    elsewhere: "unaffected",
    follows: "unaffected",
    strands: "fixable",
  });

  const tree = git(directory, "merge-tree", "--write-tree", "base", "head");
  const landed = git(directory, "commit-tree", tree, "-p", "base", "-p", "head", "-m", "Land");
  for (const { ref, head, outcome, conflictedPaths, findings } of result.branches) {
    const base = outcome === "already-conflicting" ? "base" : landed;
    const [{ stages }] = askGit(directory, [[base, ref]]);
    expect(conflictedPaths).toEqual([...new Set(stages.map((stage) => stage.split("\t")[1]))]);
    expect({ head, findings }).toMatchObject({
      head: git(directory, "rev-parse", ref),
      findings: JSON.parse(run(directory, "check", base, ref, "--format", "json").stdout).findings,
    });
  }
});

test("prints one table, worst first, and no progress where nobody watches", () => {
  expect(run(build(), "impact", "base", "head")).toMatchObject({
    status: 0,
    stderr: "",
    stdout: [
      "Branch     Outcome              Files at fault",
      "collides   needs its author     z/b",
      "strands    fixable              x/new",
      "clashes    already conflicting  notes",
      "elsewhere  unaffected",
      "follows    unaffected",
      "",
      "Landing head on base affects 2 of 5 branches. 1 can be fixed with one command; 1 needs its author. 1 already conflicts.",
      "",
    ].join("\n"),
  });
});

test("shows its progress at a terminal, and clears it", () => {
  const directory = build();
  const pretend = join(scratchDirectory(), "terminal.cjs");
  writeFileSync(pretend, "process.stderr.isTTY = true;");
  const args = ["--require", pretend, CLI, "impact", "base", "head", "--repo", directory];
  const { stderr } = spawnSync(process.execPath, args, { env: gitEnv, encoding: "utf8" });
  expect(stderr).toContain("Previewing branches: 0 of 5");
  expect(stderr.endsWith("\r\x1b[K")).toBe(true);
});

test("by default takes remote branches too, but no tag, no alias, and nothing that has landed or lands with head", () => {
  const directory = build({ strands: OPEN_BRANCHES.strands });
  git(directory, "update-ref", "refs/remotes/origin/theirs", "strands");
  git(directory, "symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/theirs");
  git(directory, "update-ref", "refs/remotes/origin/head", "head");
  git(directory, "tag", "v1", "strands");
  expect(outcomes(impact(directory))).toEqual({ strands: "fixable", "origin/theirs": "fixable" });
  expect(run(build({}), "impact", "base", "head").stdout).toBe("There is no other unmerged branch.\n");
});

test("a branch that cannot be read is a row with its cause, and the others are judged", () => {
  const directory = build();
  const tree = git(directory, "rev-parse", "base^{tree}");
  git(directory, "branch", "unrelated", git(directory, "commit-tree", tree, "-m", "Another root"));
  const lost = git(directory, "rev-parse", "collides^{tree}");
  rmSync(join(directory, "objects", lost.slice(0, 2), lost.slice(2)));
  const { branches } = impact(directory, "no-such", "unrelated", "collides", "strands");
  expect(branches).toMatchObject([
    { ref: "no-such", head: null, outcome: null, error: { message: '"no-such" is not a commit in this repository' } },
    { ref: "unrelated", outcome: null, error: { code: "unrelated-histories" } },
    { ref: "collides", outcome: null, error: { code: "missing-object" } },
    { ref: "strands", outcome: "fixable" },
  ]);
  expect(run(directory, "impact", "base", "head").stdout).toMatch(/^unrelated +could not be read +base and head have/m);
});

test("a branch whose commit is gone does not hide the others", () => {
  const directory = build();
  writeFileSync(join(directory, "refs/heads/broken"), `${"1".repeat(40)}\n`);
  expect(outcomes(impact(directory))).toMatchObject({ broken: null, strands: "fixable" });
});

test("cannot run where head conflicts with base, or either is no commit", () => {
  const directory = build();
  const conflicting = run(directory, "impact", "base", "clashes");
  expect(conflicting).toMatchObject({ status: 2, stdout: "" });
  expect(conflicting.stderr).toContain("conflicts with base in notes");
  expect(run(directory, "impact", "base", "no-such").status).toBe(2);
  expect(run(directory, "impact", "base", "head", "--format", "github").status).toBe(2);
});

test("a wrong merge that the base causes already is shown, and not blamed on head", () => {
  const { ancestor, head } = REFACTORING;
  const sketch = { ancestor, base: head, head: [moved(ancestor, { other: "another" })] };
  const directory = build({ strands: OPEN_BRANCHES.strands }, sketch);
  expect(impact(directory).branches).toMatchObject([{ outcome: "fixable", preexisting: true }]);
  expect(run(directory, "impact", "base", "head").stdout).toContain(
    "affects none of 1 branch. 1 already has findings.",
  );
});

test("takes the settings that head brings, unless told not to", () => {
  const head = [...REFACTORING.head, { ".github/merge-preview.yml": "ignore: [x/new]\n" }];
  const directory = build({ strands: OPEN_BRANCHES.strands }, { ...REFACTORING, head });
  expect(outcomes(impact(directory))).toEqual({ strands: "unaffected" });
  expect(outcomes(impact(directory, "--no-settings"))).toEqual({ strands: "fixable" });
});

test("names and paths stay text, in Markdown and at a terminal", () => {
  const directory = build({ "a|b`<img>@me": { "x/\\|<b>\x1b[31m\n#1": text("new") } });
  const { stdout } = run(directory, "impact", "base", "head", "--format", "markdown");
  const html = micromark(stdout, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
  expect(html.match(/<td>.*<\/td>/g)).toEqual([
    "<td><code>a\\x7cb`&lt;img&gt;@me</code></td>",
    "<td>fixable</td>",
    expect.stringMatching(/^<td><code>x\/[^<]*#1<\/code><\/td>$/),
  ]);
  const lines = run(directory, "impact", "base", "head").stdout;
  expect([lines.includes("\x1b"), lines.split("\n").length]).toEqual([false, 5]);
});

test("the library gives the same, and tells of its progress", async () => {
  const directory = build();
  const { repository } = await previewsOf(directory);
  const idOf = (ref) => git(directory, "rev-parse", ref);
  const refs = Object.keys(OPEN_BRANCHES);
  const steps = [];
  const result = await previewImpact(repository.store, {
    base: idOf("base"),
    head: idOf("head"),
    branches: refs.map((ref) => ({ ref, head: idOf(ref) })),
    onProgress: (done, total) => steps.push(`${done}/${total}`),
  });
  expect(result).toEqual(impact(directory, ...refs));
  expect(steps).toEqual(["0/5", "1/5", "2/5", "3/5", "4/5", "5/5"]);
});
