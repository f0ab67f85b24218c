import { spawnSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { edited, moved, text } from "../support/preview.js";
import { git, gitEnv, scratchDirectory, sketchRepository } from "../support/repository.js";
import { HistoryWriter } from "../support/sketch.mjs";

const MAIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const run = (args, options = {}) =>
  spawnSync(process.execPath, [MAIN, ...args], { env: gitEnv, encoding: "utf8", ...options });

const ancestor = { "x/a": text("a"), "x/b": text("b") };
const move = moved(ancestor, { "x/a": "z/a", "x/b": "z/b" });
const stranded = { ancestor, base: [move], head: [{ "x/c": "new\n" }] };

describe("check", () => {
  const check = (directory, ...flags) => run(["check", "base", "head", "--repo", directory, ...flags]);

  test("prints the contract's JSON, and stores objects only with --write", () => {
    const directory = sketchRepository(stranded);
    const objects = () => readdirSync(join(directory, "objects"), { recursive: true }).sort();
    const before = objects();
    const { status, stdout } = check(directory, "--format", "json", "--accept");
    const report = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(report).toMatchObject({
      schema: 1,
      base: git(directory, "rev-parse", "base"),
      head: git(directory, "rev-parse", "head"),
      ancestors: [git(directory, "rev-parse", "ancestor")],
      merge: { clean: true, conflictedPaths: [], conflicts: [] },
      findings: [
        {
          id: expect.stringMatching(/^[0-9a-f]{6}$/),
          kind: "directory-rename",
          level: "failure",
          side: "base",
          source: "x/c",
          picked: "x/c",
          suggested: "z/c",
          hint: "x/c -> z/c",
          path: "x/c",
          line: 1,
        },
      ],
      corrected: { clean: true },
    });
    expect(objects()).toEqual(before);
    check(directory, "--accept", "--write");
    expect(git(directory, "ls-tree", "-r", "--name-only", report.corrected.tree)).toBe("z/a\nz/b\nz/c");
  });

  test("exits 0 on an ordinary merge and 1 on a conflict, with HEAD as the default", () => {
    const directory = scratchDirectory();
    git(
      directory,
      "clone",
      "-q",
      "-b",
      "head",
      sketchRepository({ ancestor, base: [move, { "z/a": text("other") }], head: [{ "x/a": edited(text("a")) }] }),
      ".",
    );
    expect(run(["check", "origin/base~"], { cwd: join(directory, "x") }).status).toBe(0);
    expect(run(["check", "origin/base"], { cwd: directory }).status).toBe(1);
  });

  test.each(["text", "markdown", "github"])("--format %s names the suggestion", (format) => {
    expect(check(sketchRepository(stranded), "--format", format).stdout).toContain("z/c");
  });

  test.each([
    [["check", "nowhere", "head"], '"nowhere" is not a commit'],
    [["check", "base", "head", "--hint", "x/cc -> z/c"], "nearest path that changed is x/c"],
    [["check", "base", "head", "--hint", "x/c"], "x/c"],
    [["check", "base", "head", "--format", "xml"], "text, json, markdown, github"],
    [["check", "\x1b[2Jbase"], "is not a commit"],
    [["scan", "base..nowhere"], "nowhere"],
  ])("%j exits 2 and names the cause", (args, cause) => {
    const { status, stdout, stderr } = run([...args, "--repo", sketchRepository(stranded)]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toContain(cause);
    expect(stderr).not.toContain("\x1b");
  });

  test("says so outside a repository, in a shallow clone, and on unrelated histories", () => {
    expect(check(scratchDirectory())).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a git repository"),
    });
    const shallow = scratchDirectory();
    git(
      shallow,
      "clone",
      "-q",
      "--bare",
      "--depth=1",
      "--no-single-branch",
      `file://${sketchRepository(stranded)}`,
      ".",
    );
    expect(check(shallow)).toMatchObject({ status: 2, stderr: expect.stringContaining("git fetch --unshallow") });
    const history = new HistoryWriter();
    for (const side of ["base", "head"]) history.commit(side, [], { [side]: "x\n" });
    const unrelated = history.write(scratchDirectory());
    expect(check(unrelated)).toMatchObject({ status: 2, stderr: expect.stringContaining("unrelated histories") });
    expect(check(unrelated, "--allow-unrelated-histories").status).toBe(0);
  });

  test("loads neither Probot nor BullMQ", () => {
    const { stderr } = run(["check", "base", "head", "--repo", sketchRepository(stranded)], {
      env: { ...gitEnv, NODE_DEBUG: "esm" },
      maxBuffer: 2 ** 28,
    });
    expect(stderr).toContain("node_modules/commander");
    expect(stderr).not.toMatch(/node_modules\/(probot|bullmq|ioredis|@octokit|isomorphic-git)/);
  });
});

describe("scan", () => {
  /** Four merges, oldest first: stranding a file, putting one right, of three parents, and with a blob missing. */
  function pastMerges() {
    const history = new HistoryWriter();
    const root = history.commit("ancestor", [], ancestor);
    const base = history.commit("base", [root], move);
    const topic = (name, changes) => history.commit(name, [root], changes);
    const merges = [
      history.commit("wrong", [base, topic("one", { "x/c": "c\n" })], { "x/c": "c\n" }),
      history.commit("right", [base, topic("two", { "x/d": "d\n" })], { "z/d": "d\n" }),
      history.commit(
        "broken",
        [history.commit("left", [root], { "x/a": `top\n${text("a")}` }), topic("three", { "x/a": edited(text("a")) })],
        {},
      ),
    ];
    history.commit("base", merges, {});
    const directory = history.write(scratchDirectory());
    const blob = git(directory, "rev-parse", "three:x/a");
    rmSync(join(directory, "objects", blob.slice(0, 2), blob.slice(2)));
    return { directory, id: (name) => git(directory, "rev-parse", name) };
  }

  test("goes on past merges that it cannot replay, and ends with those that went wrong", () => {
    const { directory, id } = pastMerges();
    const { status, stdout } = run(["scan", "--repo", directory]);
    expect(status).toBe(1);
    expect(stdout).toContain("Replayed 2 merges");
    expect(stdout).toMatch(/Could not be replayed: 2 merges\n.*3 parents.*\n.*lacks the blob/);
    expect(stdout).toMatch(
      new RegExp(
        `Put right.*\n  ${id("right").slice(0, 7)}.*x/d\n\nWent wrong.*\n  ${id("wrong").slice(0, 7)}.*x/c\n$`,
      ),
    );
  });

  test("prints one report on each line, in the order of standard input", () => {
    const { directory, id } = pastMerges();
    const { stdout } = run(["scan", "--stdin", "--format", "json", "--repo", directory], {
      input: `\ufeffright a subject\r\n\r\nnowhere\n${id("wrong")}`,
    });
    expect(
      stdout
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { commit: id("right"), base: id("right^1"), head: id("right^2"), findings: [{ outcome: "corrected" }] },
      { commit: "nowhere", error: { message: expect.stringContaining("not a commit") } },
      { commit: id("wrong"), findings: [{ outcome: "committed" }] },
    ]);
  });

  test("exits 0 where nothing went wrong", () => {
    expect(run(["scan", "one", "--repo", pastMerges().directory])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Replayed 0 merges"),
    });
  });
});
