import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

export interface GitOptions {
  /** Where git runs: a checkout or a bare repository. */
  directory: string;
  /** Replaces the process's environment. */
  env?: NodeJS.ProcessEnv;
  input?: Buffer | string;
  signal?: AbortSignal;
  discardOutput?: boolean;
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

const LINGER_MS = 50;

/** A driver or a filter may leave a server running that holds git's pipes open. Git's own output is in them by now. */
function closeOnceDrained({ stdout, stderr }: ChildProcessWithoutNullStreams, received: () => number): void {
  const check = (before: number): void => {
    if (received() > before) setImmediate(check, received());
    else for (const pipe of [stdout, stderr]) pipe.destroy();
  };
  // Pipes are read between a timer and an immediate, so a busy process loses nothing.
  setTimeout(() => setImmediate(check, received()), LINGER_MS).unref();
}

/** Runs git without a shell. It rejects only if git could not be run. */
export function tryGit(args: readonly string[], options: GitOptions): Promise<GitOutcome> {
  const { directory, env, input, signal, discardOutput } = options;
  return new Promise((resolve, reject) => {
    const child = spawn("git", ["-C", directory, ...args], { env, signal });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on("data", (chunk: Buffer) => discardOutput || stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => stderr.push(chunk));
    child.on("error", (error) => reject(spawnFailure(error)));
    let chunks = 0;
    for (const pipe of [child.stdout, child.stderr]) pipe.on("data", () => chunks++);
    child.on("exit", () => closeOnceDrained(child, () => chunks));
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
