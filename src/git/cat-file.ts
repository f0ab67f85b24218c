import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { DEFAULT_LIMITS } from "../engine/limits.js";
import type { ObjectId } from "../engine/objects/store.js";
import { type GitOptions, gitFailure, spawnFailure } from "./run-git.js";

/** `data` is null for an object over the size limit, which `limit` then gives. */
type Answer = { id: ObjectId; type: string; size: number; data: Buffer | null; limit?: number };
export type CatFileAnswer = Answer | null;

export interface CatFileOptions extends Pick<GitOptions, "directory" | "env"> {
  maxObjectBytes?: number;
}

interface Request {
  count: number;
  answers: CatFileAnswer[];
  resolve(answers: CatFileAnswer[]): void;
  reject(error: Error): void;
}

/** Any other line is "NAME missing", or the like. */
const HEADER = /^(\w+) (\w+) (\d+)$/;

/** One long-lived `git cat-file`, which answers batches in order. */
export class CatFile {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #requests: Request[] = [];
  readonly #maxObjectBytes: number;
  readonly #closed: Promise<void>;
  #failure: Error | undefined;
  #headerStart = "";
  /** The object being received, and how much of it (its closing newline included) is still to come. */
  #open: { answer: Answer; remaining: number } | undefined;

  constructor({ directory, env, maxObjectBytes = DEFAULT_LIMITS.blobBytes }: CatFileOptions) {
    this.#maxObjectBytes = maxObjectBytes;
    this.#child = spawn("git", ["-C", directory, "cat-file", "--batch-command", "--buffer"], { env });
    let stderr = "";
    this.#child.stderr.on("data", (chunk: Buffer) => {
      stderr = (stderr + chunk.toString()).slice(-2000);
    });
    this.#child.stdout.on("data", (chunk: Buffer) => this.#receive(chunk));
    this.#child.stdin.on("error", () => {});
    this.#child.on("error", (error) => this.#fail(spawnFailure(error)));
    this.#closed = new Promise((resolve) => {
      this.#child.on("close", (status) => {
        this.#fail(gitFailure("cat-file", stderr, status));
        resolve();
      });
    });
  }

  get failed(): boolean {
    return this.#failure !== undefined;
  }

  /** Looks up object ids or revisions, none holding a line break. The answer is null where there is no such object. */
  ask(names: readonly string[]): Promise<CatFileAnswer[]> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (names.length === 0) return Promise.resolve([]);
    return new Promise((resolve, reject) => {
      this.#requests.push({ count: names.length, answers: [], resolve, reject });
      this.#child.stdin.write(`contents ${names.join("\ncontents ")}\nflush\n`);
    });
  }

  close(): Promise<void> {
    if (this.#requests.length > 0) this.#child.kill();
    this.#child.stdin.end();
    return this.#closed;
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const request of this.#requests.splice(0)) request.reject(this.#failure);
  }

  #receive(chunk: Buffer): void {
    // Decoded once: a chunk may hold a thousand headers, and each call into the runtime costs more than its bytes.
    let text: string | undefined;
    for (let at = 0; at < chunk.length; ) {
      if (this.#open) {
        at = this.#receiveContent(this.#open, chunk, at);
      } else {
        text ??= chunk.toString("latin1");
        at = this.#receiveHeader(chunk, text, at);
      }
    }
  }

  #receiveHeader(chunk: Buffer, text: string, at: number): number {
    const end = text.indexOf("\n", at);
    const line = this.#headerStart + text.slice(at, end < 0 ? chunk.length : end);
    this.#headerStart = end < 0 ? line : "";
    if (end < 0) return chunk.length;

    const start = end + 1;
    const header = HEADER.exec(line);
    if (!header) {
      this.#deliver(null);
      return start;
    }
    const size = Number(header[3]);
    const answer: Answer = { id: header[1], type: header[2], size, data: null };
    if (start + size < chunk.length && size <= this.#maxObjectBytes) {
      answer.data = chunk.subarray(start, start + size);
      this.#deliver(answer);
      return start + size + 1;
    }
    if (size <= this.#maxObjectBytes) answer.data = Buffer.allocUnsafe(size);
    else answer.limit = this.#maxObjectBytes;
    this.#open = { answer, remaining: size + 1 };
    return start;
  }

  #receiveContent(open: { answer: Answer; remaining: number }, chunk: Buffer, at: number): number {
    const { answer } = open;
    const end = Math.min(chunk.length, at + open.remaining);
    if (answer.data) chunk.copy(answer.data, answer.size + 1 - open.remaining, at, end);
    open.remaining -= end - at;
    if (open.remaining === 0) {
      this.#open = undefined;
      this.#deliver(answer);
    }
    return end;
  }

  #deliver(answer: CatFileAnswer): void {
    const request = this.#requests[0];
    if (request && request.answers.push(answer) === request.count) {
      this.#requests.shift();
      request.resolve(request.answers);
    }
  }
}
