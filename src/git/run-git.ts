import { spawn } from "node:child_process";
import { closeSync, fstatSync, openSync, readSync, unlinkSync } from "node:fs";
import { join } from "node:path";

export interface GitOptions {
  /** Where git runs: a checkout or a bare repository. */
  directory: string;
  /** Replaces the process's environment. */
  env?: NodeJS.ProcessEnv;
  input?: Buffer | string;
  signal?: AbortSignal;
  discardOutput?: boolean;
  /**
   * A directory in which files take git's output. For a git that runs the user's drivers or filters: one may leave
   * a server running, which would hold a pipe open for as long as it lives.
   */
  spool?: string;
}

/** Git could not be started, or ended with a failure. The message is git's own where it gave one. */
export class GitError extends Error {
  override readonly name = "GitError";

  constructor(
    message: string,
    readonly status: number | null,
  ) {
    super(message);
  }
}

export function gitFailure(command: string, stderr: string, status: number | null): GitError {
  const ending = status === null ? "was ended by a signal" : `ended with status ${status}`;
  return new GitError(stderr.trim().replace(/^fatal: /, "") || `git ${command} ${ending}`, status);
}

export function spawnFailure(error: NodeJS.ErrnoException): Error {
  return error.code === "ENOENT" ? new GitError("the git program was not found on PATH", null) : error;
}

export interface GitOutcome {
  /** Null if a signal ended git. */
  status: number | null;
  stdout: Buffer;
  stderr: string;
}

/** It has no name, so nothing is left of it however this process ends. */
function openSpoolFile(directory: string): number {
  const file = join(directory, `merge-preview-${Math.random().toString(36).slice(2)}.out`);
  const descriptor = openSync(file, "ax+", 0o600);
  unlinkSync(file);
  return descriptor;
}

function readSpoolFile(descriptor: number): Buffer {
  const data = Buffer.allocUnsafe(fstatSync(descriptor).size);
  return data.subarray(0, readSync(descriptor, data, 0, data.length, 0));
}

async function trySpooled(args: readonly string[], options: GitOptions, spool: string): Promise<GitOutcome> {
  const { directory, env, input, signal } = options;
  const outputs = [openSpoolFile(spool), openSpoolFile(spool)];
  try {
    const status = await new Promise<number | null>((resolve, reject) => {
      const stdin = input === undefined ? "ignore" : "pipe";
      const child = spawn("git", ["-C", directory, ...args], { env, signal, stdio: [stdin, ...outputs] });
      child.on("error", (error) => reject(spawnFailure(error))).on("exit", resolve);
      child.stdin?.on("error", () => {}).end(input);
    });
    const [stdout, stderr] = outputs.map(readSpoolFile);
    return { status, stdout, stderr: stderr.toString() };
  } finally {
    for (const descriptor of outputs) closeSync(descriptor);
  }
}

/** Runs git without a shell. It rejects only if git could not be run. */
export function tryGit(args: readonly string[], options: GitOptions): Promise<GitOutcome> {
  const { directory, env, input, signal, discardOutput, spool } = options;
  if (spool !== undefined) return trySpooled(args, options, spool);
  return new Promise((resolve, reject) => {
    const child = spawn("git", ["-C", directory, ...args], { env, signal });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on("data", (chunk: Buffer) => discardOutput || stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.on("error", (error) => reject(spawnFailure(error)));
    child.on("close", (status) => {
      resolve({ status, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() });
    });
    // Git may exit before it has read everything; its status tells why.
    child.stdin.on("error", () => {});
    child.stdin.end(input);
  });
}

/** Resolves to git's standard output, and rejects if git fails. */
export async function runGit(args: readonly string[], options: GitOptions): Promise<Buffer> {
  const { status, stdout, stderr } = await tryGit(args, options);
  if (status !== 0) throw gitFailure(args[0], stderr, status);
  return stdout;
}

/** Such as "2.39.5". Undefined if git cannot be run. */
export async function gitVersion(env?: NodeJS.ProcessEnv): Promise<string | undefined> {
  try {
    return /\d+\.\d+\.\d+/.exec((await runGit(["version"], { directory: ".", env })).toString())?.[0];
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}
