import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import { git, gitEnv, scratchDirectory, sketchRepository } from "../support/repository.js";
import type { Sketch } from "../support/sketch.mjs";
import { installPackage } from "./installed-package.js";

const installed = installPackage();
afterAll(() => rmSync(installed, { recursive: true }));

export const CLI = join(installed, "bin/merge-preview");

// With fixed dates, two equal merges are one commit.
export const env = {
  ...gitEnv,
  PATH: join(installed, "bin") + delimiter + process.env.PATH,
  GIT_EDITOR: "true",
  GIT_AUTHOR_DATE: "1800000000 +0000",
  GIT_COMMITTER_DATE: "1800000000 +0000",
};

export const readCase = (name: string) =>
  JSON.parse(readFileSync(new URL(`../cases/${name}.json`, import.meta.url), "utf8"));

/** A checkout of `head`, with `base` as a local branch too. */
export function checkoutOf(sketch: Sketch | string) {
  const root = join(scratchDirectory(), "my checkout");
  git(".", "clone", "-q", "--no-checkout", typeof sketch === "string" ? sketch : sketchRepository(sketch), root);
  git(
    root,
    "switch",
    "--no-track",
    "-c",
    "head",
    git(root, "branch", "-r", "--list", "origin/head").trim() || "origin/ancestor",
  );
  const run = (command: string, args: string[], directory = "") => {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd: join(root, directory), env, encoding: "utf8" });
    return { status, output: stdout + stderr };
  };
  const read = (path: string) => (existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : null);
  const write = (path: string, text: string, mode = 0o644) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode });
  };
  return {
    root,
    read,
    write,
    git: (...args: string[]) => git(root, ...args),
    tryGit: (...args: string[]) => run("git", args),
    merge: (...args: string[]) => run("merge-preview", ["merge", ...args]),
    resolve: (...args: string[]) => run("merge-preview", ["resolve", ...args]),
    sh: (command: string, directory = "") => run("sh", ["-c", command], directory),
    /** The files that hold the word which marks the edit being followed. */
    edited: (...revision: string[]) =>
      run("git", ["grep", "-l", "-e", "EDIT", ...revision])
        .output.replace(/^HEAD:/gm, "")
        .trim(),
    unmerged: () => git(root, "diff", "--name-only", "--diff-filter=U"),
    mergeFrom: (directory: string, ...args: string[]) => run("merge-preview", ["merge", ...args], directory),
    hook: (name: string, script: string) => write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755),
    /** All that a merge may change. */
    state: () => ({
      refs: run("git", ["show-ref", "--head"]).output,
      index: git(root, "ls-files", "--stage"),
      markers: ["MERGE_HEAD", "MERGE_MODE", "ORIG_HEAD", "MERGE_MSG"].map((name) => read(`.git/${name}`)),
      leftovers: readdirSync(join(root, ".git")).filter((name) => name.startsWith("merge-preview")),
      files: readdirSync(root, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
        .filter((path) => !path.startsWith(".git/"))
        .sort()
        .map((path) => [path, read(path)]),
    }),
  };
}

export type TestCheckout = ReturnType<typeof checkoutOf>;

export const lines = (...words: string[]) => `${words.join("\n")}\n`;

export const CLEAN = {
  ancestor: { "src/both": lines("1", "2", "3", "4", "5"), "src/old": "moves\n", theirs: "0\n", other: "0\n" },
  base: [{ "src/both": lines("base", "2", "3", "4", "5"), "src/old": null, "lib/new": "moves\n", theirs: "1\n" }],
  head: [{ "src/both": lines("1", "2", "3", "4", "head"), "src/old": "moves, edited\n" }],
};

export const BEHIND = { ...CLEAN, head: [] };

export const CONFLICTED = {
  ancestor: { text: "0\n", doomed: "doomed\n", twice: "renamed twice\n", theirs: "0\n", other: "0\n" },
  base: [
    {
      text: "base\n",
      doomed: null,
      twice: null,
      left: "renamed twice\n",
      theirs: "1\n",
      'é "x"\t': "b\n",
      place: "file\n",
    },
  ],
  head: [
    {
      text: "head\n",
      doomed: "edited\n",
      twice: null,
      right: "renamed twice\n",
      'é "x"\t': "h\n",
      "place/in": "dir\n",
    },
  ],
};

/** Variables for a shell command, which have `intercept.cjs` act on the commands. */
export const intercepting = (settings: Record<string, string | number>) =>
  Object.entries(settings)
    .map(([name, value]) => `INTERCEPT_${name}='${value}'`)
    .concat(`NODE_OPTIONS='--require "${fileURLToPath(new URL("intercept.cjs", import.meta.url))}"'`)
    .join(" ");
