import { setMaxListeners } from "node:events";
import { Postponed } from "./backend.js";
import { within } from "./deadline.js";

const UNWIND_MS = 3_000;

/** Ends a queue's running jobs: first by waiting, then through their signal. */
export class Shutdown {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;

  constructor() {
    // Every running request and git process listens.
    setMaxListeners(0, this.signal);
  }

  /** `idle` resolves when no job is running. */
  async run(idle: Promise<unknown>, graceMs: number): Promise<void> {
    const wait = (ms: number): Promise<unknown> => within(ms, "jobs are still running", idle).catch(() => {});
    await wait(graceMs);
    this.#controller.abort(new Postponed(0, "the worker is shutting down"));
    await wait(UNWIND_MS);
  }
}
