import { spawn } from "node:child_process";

export interface GitOptions {
  /** Where git runs: a checkout or a bare repository. */
  directory: string;
  /** Replaces the process's environment. */
  env?: NodeJS.ProcessEnv;
  input?: Buffer | string;
  signal?: AbortSignal;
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
  return new GitError(stderr.trim().replace(/^fatal: /, "") || `git ${command} ended with status ${status}`, status);
}

export function spawnFailure(error: NodeJS.ErrnoException): Error {
  return error.code === "ENOENT" ? new GitError("the git program was not found on PATH", null) : error;
}

/** Runs git without a shell and resolves to its standard output. */
export function runGit(args: readonly string[], { directory, env, input, signal }: GitOptions): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const child = spawn("git", ["-C", directory, ...args], { env, signal });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.on("error", (error) => reject(spawnFailure(error)));
    child.on("close", (status) => {
      if (status === 0) resolve(Buffer.concat(stdout));
      else reject(gitFailure(args[0], Buffer.concat(stderr).toString(), status));
    });
    // Git may exit before it has read everything; its status tells why.
    child.stdin.on("error", () => {});
    child.stdin.end(input);
  });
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
