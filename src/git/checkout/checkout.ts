import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Path, pathFromBytes, pathToBytes } from "../../engine/objects/path.js";
import { hasUsableGit } from "../has-git.js";
import { GitError, runGit, spawnFailure } from "../run-git.js";

/** Records for git's `-z` input. */
export const nulTerminated = (records: readonly string[]): Buffer =>
  pathToBytes(records.map((record) => `${record}\0`).join(""));

/** A working tree, driven through the git program with the user's own settings. */
export class Checkout {
  private constructor(
    readonly root: string,
    readonly gitDirectory: string,
  ) {}

  static async open(directory: string): Promise<Checkout> {
    if (!(await hasUsableGit())) throw new Error("merge needs the git program, version 2.36 or later, on PATH");
    const ask = async (flag: string): Promise<string> =>
      (await runGit(["rev-parse", flag], { directory })).toString().replace(/\n$/, "");
    if ((await ask("--is-inside-work-tree")) !== "true") {
      throw new Error("merge needs a checkout with a working tree; use check to preview a merge here");
    }
    return new Checkout(await ask("--show-toplevel"), await ask("--absolute-git-dir"));
  }

  async git(args: readonly string[], input?: Buffer | string): Promise<string> {
    return (await runGit(args, { directory: this.root, input })).toString().replace(/\n$/, "");
  }

  /** For commands that say "there is none" with status 1. */
  async gitOrNull(args: readonly string[]): Promise<string | null> {
    return this.git(args).catch((error) => {
      if (error instanceof GitError && error.status === 1) return null;
      throw error;
    });
  }

  /** For commands run with `-z`. */
  async records(args: readonly string[], input?: Buffer): Promise<Path[]> {
    return pathFromBytes(await runGit(args, { directory: this.root, input }))
      .split("\0")
      .slice(0, -1);
  }

  /** Gives git the terminal, which hooks, editors and signing programs may need. Resolves to its exit status. */
  gitAtTerminal(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<number | null> {
    return new Promise((resolve, reject) => {
      spawn("git", args, { cwd: this.root, env, stdio: "inherit" })
        .on("error", (error) => reject(spawnFailure(error)))
        .on("close", resolve);
    });
  }

  /** With `type`, git's spellings of true and false come back as those two words. */
  setting(key: string, type?: "bool-or-str"): Promise<string | null> {
    return this.gitOrNull(["config", ...(type ? [`--type=${type}`] : []), "--get", key]);
  }

  /** Null when HEAD is detached. */
  async branch(): Promise<string | null> {
    return (await this.gitOrNull(["symbolic-ref", "-q", "HEAD"]))?.replace(/^refs\/heads\//, "") ?? null;
  }

  get isMerging(): boolean {
    return existsSync(join(this.gitDirectory, "MERGE_HEAD"));
  }
}
