import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { IsomorphicStore } from "../../src/git/isomorphic-store.js";
import { openLocalRepository } from "../../src/git/local-repository.js";
import { previewMerge } from "../../src/parsers/previewer.js";
import { CLI, readCase } from "../checkout/support.js";
import { git, scratchDirectory, sketchRepository } from "../support/repository.js";
import { idOf } from "./support/remote.js";

const SKETCH = {
  ancestor: [{ "d/first": "first\n" }, { "d/text": "1\n2\n3\n4\n" }],
  base: [{ "d/text": null, "e/text": "base\n2\n3\n4\n" }],
  head: [{ "d/text": "1\n2\n3\nhead\n" }],
};

/** The test's own git commands keep the PATH that they started with. */
async function openWithPath(directory: string, path = scratchDirectory()) {
  vi.stubEnv("PATH", path);
  onTestFinished(() => void vi.unstubAllEnvs());
  const repository = await openLocalRepository(directory);
  expect(repository.store).toBeInstanceOf(IsomorphicStore);
  return repository;
}

function clone(...flags: string[]) {
  const [origin, directory] = [sketchRepository(SKETCH), scratchDirectory()];
  git(".", "clone", "-q", ...flags, flags.includes("--shared") ? origin : pathToFileURL(origin).href, directory);
  return directory;
}

test("previews a merge and writes the tree that git makes", async () => {
  const directory = sketchRepository(SKETCH);
  const { store, resolveCommit, write } = await openWithPath(directory);
  const { report, objects } = await previewMerge(store, {
    base: await resolveCommit("base"),
    head: await resolveCommit("head"),
  });
  await write(objects);
  expect(git(directory, "show", `${report.merge.tree}:e/text`)).toBe("base\n2\n3\nhead");
  expect(report.merge.tree).toBe(git(directory, "merge-tree", "--write-tree", "base", "head"));
});

test("resolves revisions as git does, from a subdirectory", async () => {
  const directory = clone();
  git(directory, "merge", "origin/head");
  git(directory, "tag", "-a", "-m", "release", "v1", "origin/head");
  git(directory, "pack-refs", "--all");
  const { resolveCommit } = await openWithPath(join(directory, "d"));
  const id = idOf(directory, "origin/ancestor");
  const names = [
    "HEAD",
    "@",
    "ORIG_HEAD",
    "base",
    "refs/heads/base",
    "origin",
    "origin/head",
    "v1",
    id,
    id.slice(0, 8),
  ];
  for (const revision of [...names, "HEAD^", "HEAD^2", "HEAD^2~", "HEAD~3", "HEAD^0", "v1^{commit}", "v1^{}^^"]) {
    expect([revision, await resolveCommit(revision)]).toEqual([revision, idOf(directory, `${revision}^{commit}`)]);
  }
  for (const revision of [
    "",
    "nothing",
    "HEAD^3",
    "HEAD~99",
    "HEAD:d",
    "../HEAD",
    "config",
    idOf(directory, "HEAD:d"),
  ]) {
    await expect(resolveCommit(revision)).rejects.toThrow(`"${revision}" is not a commit`);
  }
});

test("a linked worktree has its own HEAD, and a shared clone borrows its objects", async () => {
  const [directory, linked] = [clone("--shared"), scratchDirectory()];
  git(directory, "worktree", "add", "-b", "topic", linked, "origin/head");
  expect(await (await openWithPath(linked)).resolveCommit("HEAD")).toBe(idOf(directory, "topic"));
});

test("a shallow clone says where its history was cut", async () => {
  const directory = clone("--depth=1");
  expect((await openWithPath(directory)).store.shallowCommits).toEqual(new Set([idOf(directory, "HEAD")]));
});

test("a git that is too old is passed over", async () => {
  const path = scratchDirectory();
  const script = '#!/bin/sh\n[ "$3" = cat-file ] && exit 129\necho git version 2.34.1\n';
  writeFileSync(join(path, "git"), script, { mode: 0o755 });
  const directory = sketchRepository(SKETCH);
  expect(await (await openWithPath(directory, path)).resolveCommit("head")).toBe(idOf(directory, "head"));
});

test("names what it cannot open", async () => {
  const directory = scratchDirectory();
  await expect(openWithPath(directory)).rejects.toThrow("is not a git repository");
  await expect(openWithPath(join(directory, "absent"))).rejects.toThrow("there is no directory");
  git(directory, "init", "-q", "--object-format=sha256");
  await expect(openWithPath(directory)).rejects.toThrow("uses sha256, which needs the git program");
});

test("check prints the same report with no git on PATH", () => {
  const args = [
    CLI,
    "check",
    "base",
    "head",
    "--format=json",
    "--repo",
    sketchRepository(readCase("identical-files-crossed")),
  ];
  const check = (PATH?: string) => spawnSync(process.execPath, args, { env: { PATH }, encoding: "utf8" });
  const { stdout } = check(process.env.PATH);
  expect(JSON.parse(stdout).findings).toMatchObject([{ suggested: "src/iris/tool.cfg" }]);
  expect(check(scratchDirectory())).toMatchObject({ status: 1, stdout, stderr: "" });
});
