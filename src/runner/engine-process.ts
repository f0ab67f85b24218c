import { type ChildProcess, fork } from "node:child_process";
import { PreviewError } from "../engine/errors.js";
import type { ObjectStore } from "../engine/objects/store.js";
import type { EngineAnswer, EngineMethod, EngineRequest } from "./engine.js";
import { errorReceived, errorToSend, type FromEngine, type StoreCall, type ToEngine } from "./messages.js";

export interface EngineLimits {
  /** For one preview, its waits for objects included. */
  timeoutMs: number;
  /** What a preview may add to its process's resident memory: heap, Buffers and all. */
  memoryMb: number;
  /** The module that exports `Previewer`, if it is not the built-in one. */
  engine?: URL;
}

interface Assignment {
  store: ObjectStore;
  /** The store's errors, kept so that the caller gets the very object that was thrown. */
  errors: Map<number, unknown>;
  resolve(answer: unknown): void;
  reject(error: unknown): void;
}

/** Node cannot run the TypeScript sources, so under a test runner the process runs what was built from them. */
const BUILT = new URL(import.meta.url.endsWith(".ts") ? "../../dist/src/runner/" : "./", import.meta.url);
/** Objects pass through this process, where sizes are known only after reading. Slices bound what piles up here. */
const OBJECTS_IN_SLICE = 32;

/**
 * A process that runs one preview at a time. It is not a thread, because one large allocation past a
 * thread's heap limit aborts the whole server, and that limit does not count Buffers.
 */
export class EngineProcess {
  readonly #limits: EngineLimits;
  readonly #child: ChildProcess;
  readonly #closed: Promise<void>;
  #assignment: Assignment | undefined;
  #lastStore: WeakRef<ObjectStore> | undefined;
  #usable = true;

  constructor(limits: EngineLimits) {
    this.#limits = limits;
    const { memoryMb, engine = new URL("../parsers/previewer.js", BUILT) } = limits;
    this.#child = fork(new URL("engine-main.js", BUILT), [engine.href, String(memoryMb)], {
      execArgv: [`--max-old-space-size=${Math.ceil(memoryMb)}`],
      // The engine reads strangers' data and needs none of the server's secrets.
      env: {},
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    let output = "";
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream?.on("data", (chunk: Buffer) => {
        output = (output + chunk.toString()).slice(-8000);
      });
    }
    this.#child.on("message", (message: FromEngine) => this.#receive(message));
    this.#child.on("error", (error) => this.end(error));
    this.#closed = new Promise((resolve) => {
      this.#child.on("close", (status, signal) => {
        const crash = new Error(`the engine's process ended with ${signal ?? `status ${status}`}\n${output}`.trim());
        this.end(/over the memory limit|out of memory/.test(output) ? this.#memoryLimit() : crash);
        resolve();
      });
    });
  }

  get usable(): boolean {
    return this.#usable;
  }

  async ask<Method extends EngineMethod>(
    method: Method,
    store: ObjectStore,
    request: EngineRequest<Method>,
    signal?: AbortSignal,
  ): Promise<EngineAnswer<Method>> {
    signal?.throwIfAborted();
    const { timeoutMs } = this.#limits;
    const overdue = (): PreviewError =>
      new PreviewError("limit", `the preview took longer than its time limit of ${timeoutMs / 1000} s`);
    const timer = setTimeout(() => this.end(overdue()), timeoutMs);
    const abort = (): void => void this.end(signal?.reason);
    signal?.addEventListener("abort", abort);
    try {
      return await new Promise<EngineAnswer<Method>>((resolve, reject) => {
        this.#assignment = { store, errors: new Map(), resolve, reject };
        const shallowCommits = store.shallowCommits && new Set(store.shallowCommits);
        this.#send({ kind: "ask", method, request, sameStore: this.#lastStore?.deref() === store, shallowCommits });
        this.#lastStore = new WeakRef(store);
      });
    } finally {
      this.#assignment = undefined;
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }

  /** Ends the process. A running preview rejects with `reason`. */
  end(reason?: unknown): Promise<void> {
    this.#usable = false;
    this.#assignment?.reject(reason);
    this.#child.kill("SIGKILL");
    return this.#closed;
  }

  #memoryLimit(): PreviewError {
    return new PreviewError("limit", `the preview needed more than its memory limit of ${this.#limits.memoryMb} MB`);
  }

  #send(message: ToEngine): void {
    // If the process has gone, its "close" event tells why.
    this.#child.send(message, () => {});
  }

  #receive(message: FromEngine): void {
    const assignment = this.#assignment;
    if (!assignment) return;
    if (message.kind !== "done" && message.kind !== "failed") {
      void this.#answer(assignment, message);
      return;
    }
    if (message.kind === "done") assignment.resolve(message.answer);
    else assignment.reject(assignment.errors.get(message.call ?? 0) ?? errorReceived(message.error));
    // After a failure, parts of the engine may still be at work, and would call the next preview's store.
    if (message.kind === "failed" || message.worn) this.end();
  }

  async #answer(assignment: Assignment, request: StoreCall): Promise<void> {
    const { call } = request;
    try {
      const contents = await this.#askStore(assignment, request);
      if (this.#assignment === assignment) this.#send({ kind: "answer", call, contents });
    } catch (error) {
      assignment.errors.set(call, error);
      if (this.#assignment === assignment) this.#send({ kind: "refusal", call, error: errorToSend(error) });
    }
  }

  async #askStore(assignment: Assignment, { kind, type, ids }: StoreCall): Promise<Buffer[]> {
    if (kind === "prefetch" || ids.length > OBJECTS_IN_SLICE) await assignment.store.prefetch?.(type, ids);
    const contents: Buffer[] = [];
    let bytes = 0;
    for (
      let start = 0;
      kind === "read" && start < ids.length && this.#assignment === assignment;
      start += OBJECTS_IN_SLICE
    ) {
      for (const data of await assignment.store.read(type, ids.slice(start, start + OBJECTS_IN_SLICE))) {
        contents.push(data);
        bytes += data.length;
      }
      if (bytes > this.#limits.memoryMb * 2 ** 20) throw this.#memoryLimit();
    }
    return contents;
  }
}
