import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Path, pathFromBytes, pathToBytes } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { isUsableGit } from "../has-git.js";
import { GitError, type GitOptions, gitVersion, runGit, spawnFailure } from "../run-git.js";

/** Records for git's `-z` input. */
export const nulTerminated = (records: readonly string[]): Buffer =>
  pathToBytes(records.map((record) => `${record}\0`).join(""));

/** The checkout is in no state for what was asked. */
export class CheckoutRefusal extends Error {
  override readonly name = "CheckoutRefusal";

  constructor(
    message: string,
    readonly paths: readonly Path[] = [],
  ) {
    super(message);
  }
}

function usable(version: string | undefined): string {
  if (isUsableGit(version)) return version;
  throw new Error("this command needs the git program, version 2.36 or later, on PATH");
}

/**
 * A working tree, driven through the git program with the user's own settings.
 * Git is always started in the current directory, which it then keeps even if a merge empties it.
 */
export class Checkout {
  #settings: Promise<Map<string, string>> | undefined;
  #version: Promise<string | undefined> | undefined;

  private constructor(
    readonly root: string,
    readonly gitDirectory: string,
    readonly indexFile: string,
    readonly env: NodeJS.ProcessEnv = process.env,
  ) {}

  static async open(directory: string): Promise<Checkout> {
    const ask = async (...flags: string[]): Promise<string> =>
      (await runGit(["rev-parse", ...flags], { directory })).toString().replace(/\n$/, "");
    const version = usable(await gitVersion());
    if ((await ask("--is-inside-work-tree")) !== "true") {
      throw new Error("this command needs a checkout with a working tree; use check to preview a merge here");
    }
    const places = await Promise.all([
      ask("--show-toplevel"),
      ask("--absolute-git-dir"),
      ask("--path-format=absolute", "--git-path", "index"),
    ]);
    const checkout = new Checkout(...places);
    checkout.#version = Promise.resolve(version);
    return checkout;
  }

  /** Git starts a strategy at the top of the tree, and names its directory unless that is `.git`. So no need to ask. */
  static async ofStrategy(root: string): Promise<Checkout> {
    const { GIT_EXEC_PATH, GIT_DIR = ".git", GIT_INDEX_FILE } = process.env;
    const gitDirectory = resolve(root, GIT_DIR);
    if (!GIT_EXEC_PATH || !existsSync(join(root, ".git")) || !existsSync(join(gitDirectory, "HEAD")))
      return Checkout.open(root);
    return new Checkout(root, gitDirectory, resolve(root, GIT_INDEX_FILE ?? join(gitDirectory, "index")));
  }

  async gitVersion(): Promise<string> {
    this.#version ??= gitVersion();
    return usable(await this.#version);
  }

  /** Lends the same files with another index, which starts empty. */
  async withDraftIndex<Value>(use: (draft: Checkout) => Promise<Value>): Promise<Value> {
    return this.withScratch((directory) => {
      const index = join(directory, "index");
      return use(new Checkout(this.root, this.gitDirectory, index, { ...this.env, GIT_INDEX_FILE: index }));
    });
  }

  async withScratch<Value>(use: (directory: string) => Promise<Value>): Promise<Value> {
    const directory = this.makeScratch();
    try {
      return await use(directory);
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
  }

  /** A new directory, which the caller must remove. */
  makeScratch(): string {
    return mkdtempSync(this.stateFile("merge-preview-"));
  }

  /** How to run git here. */
  get place(): GitOptions {
    return { directory: this.root, env: this.env, spool: this.gitDirectory };
  }

  async git(args: readonly string[], input?: Buffer | string): Promise<string> {
    return (await runGit(args, { ...this.place, input })).toString().replace(/\n$/, "");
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
    return pathFromBytes(await runGit(args, { ...this.place, input }))
      .split("\0")
      .slice(0, -1);
  }

  /** Gives git the terminal, which hooks, editors and signing programs may need. Resolves to its exit status. */
  gitAtTerminal(args: readonly string[], env = this.env): Promise<number | null> {
    return new Promise((resolve, reject) => {
      spawn("git", ["-C", this.root, ...args], { env, stdio: "inherit" })
        .on("error", (error) => reject(spawnFailure(error)))
        .on("close", resolve);
    });
  }

  /** Null if there is no such revision. */
  idOf(revision: string): Promise<ObjectId | null> {
    return this.gitOrNull(["rev-parse", "-q", "--verify", "--end-of-options", revision]);
  }

  /** The last value of each key. Git gives the keys in lower case, but for a subsection. */
  settings(): Promise<ReadonlyMap<string, string>> {
    const entryOf = (record: string): [string, string] => {
      const end = record.indexOf("\n");
      return end < 0 ? [record, "true"] : [record.slice(0, end), record.slice(end + 1)];
    };
    this.#settings ??= this.records(["config", "-z", "--list"]).then((records) => new Map(records.map(entryOf)));
    return this.#settings;
  }

  async setting(key: string): Promise<string | undefined> {
    return (await this.settings()).get(key.replace(/^[^.]*|[^.]*$/g, (name) => name.toLowerCase()));
  }

  /** Undefined unless the value is one of git's spellings of true and false. */
  async isOn(key: string): Promise<boolean | undefined> {
    const value = await this.setting(key);
    if (value === undefined) return undefined;
    if (/^(false|no|off|0*)$/i.test(value)) return false;
    return /^(true|yes|on|-?\d+)$/i.test(value) ? true : undefined;
  }

  /** Null when HEAD is detached. */
  async branch(): Promise<string | null> {
    return (await this.gitOrNull(["symbolic-ref", "-q", "HEAD"]))?.replace(/^refs\/heads\//, "") ?? null;
  }

  /** One of the files in which git keeps what it is doing, such as MERGE_MSG. */
  stateFile(name: string): string {
    return join(this.gitDirectory, name);
  }

  hasState(name: string): boolean {
    return existsSync(this.stateFile(name));
  }

  readState(name: string): string | null {
    return this.hasState(name) ? readFileSync(this.stateFile(name), "utf8") : null;
  }

  get isMerging(): boolean {
    return this.hasState("MERGE_HEAD");
  }
}
