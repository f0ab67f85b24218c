import { execFileSync } from "node:child_process";
import { onTestFinished } from "vitest";
import { openLocalRepository, type PreviewOptions, parseHint, previewMerge, rulesOfGit } from "../../src/index.js";
import { gitVersion } from "./oracle.mjs";
import { git, sketchRepository } from "./repository.js";
import type { Sketch } from "./sketch.mjs";

export const installedGitRules = rulesOfGit(gitVersion);

/** Lines that no other label's text shares, not even by words. */
export const text = (label: string, lines = 10) =>
  Array.from({ length: lines }, (_, line) => `${label}_${line} = ${label}Value${line}(${label}Input);\n`).join("");

export const edited = (content: string) => `${content}EDIT\n`;

/** Changes that move files, as `{ from: to }`, keeping the content that `files` gives them. */
export const moved = (files: Record<string, string>, moves: Record<string, string>) => ({
  ...Object.fromEntries(Object.keys(moves).map((from) => [from, null])),
  ...Object.fromEntries(Object.entries(moves).map(([from, to]) => [to, files[from]])),
});

type Options = Partial<Omit<PreviewOptions, "hints">> & { hints?: string[] };

/** A repository to preview merges in. Each preview's objects are written, so that git can read its trees. */
export async function previewsOf(directory: string) {
  const repository = await openLocalRepository(directory);
  onTestFinished(() => repository.close());
  const files = (tree: string) => git(directory, "ls-tree", "-rz", "--name-only", tree).split("\0").filter(Boolean);
  return {
    directory,
    repository,
    files,
    read: (tree: string, path: string) => `${git(directory, "cat-file", "blob", `${tree}:${path}`)}\n`,
    bytesOf: (tree: string, path: string) =>
      execFileSync("git", ["-C", directory, "cat-file", "blob", `${tree}:${path}`]),
    /** The files of a tree that hold the word EDIT. */
    editsIn: (tree: string) =>
      files(tree).filter((path) => git(directory, "cat-file", "blob", `${tree}:${path}`).includes("EDIT")),
    /** Of two commit ids, and without writing, for tests that make hundreds. */
    previewOnly: async (base: string, head: string, hints: string[]) =>
      (await previewMerge(repository.store, { base, head, hints: hints.map(parseHint) })).report,
    async preview({ base = "base", head = "head", hints = [], ...options }: Options = {}) {
      const { report, objects } = await previewMerge(repository.store, {
        base: await repository.resolveCommit(base),
        head: await repository.resolveCommit(head),
        hints: hints.map(parseHint),
        ...options,
      });
      await repository.write(objects);
      return report;
    },
  };
}

export const previewsOfSketch = (sketch: Sketch) => previewsOf(sketchRepository(sketch));
