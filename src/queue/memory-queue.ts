import {
  type Depth,
  type JobQueue,
  type JobRunner,
  MAX_ATTEMPTS,
  Postponed,
  type QueueOptions,
  retryDelay,
} from "./backend.js";
import { type Job, keyOf, LANES, type Lane, laneOf } from "./job.js";
import { Shutdown } from "./shutdown.js";

interface Entry {
  readonly key: string;
  readonly lane: Lane;
  readonly job: Job;
  failures: number;
  timer?: NodeJS.Timeout;
  /** What was added while this one ran. */
  next?: { job: Job; delayMs: number };
}

type LaneState = Record<keyof Depth, Set<Entry>>;

const emptyLane = (): LaneState => ({ waiting: new Set(), delayed: new Set(), active: new Set() });

/** The queue of a single process, with the same rules as the one in Redis. */
export class MemoryQueue implements JobQueue {
  readonly #entries = new Map<string, Entry>();
  readonly #lanes: Record<Lane, LaneState> = { foreground: emptyLane(), background: emptyLane(), idle: emptyLane() };
  readonly #shutdown = new Shutdown();
  #run?: JobRunner;
  #onIdle?: () => void;

  constructor(private readonly options: QueueOptions) {}

  async add(job: Job, delayMs = 0): Promise<void> {
    const [key, lane] = [keyOf(job.task), laneOf(job.task)];
    const twin = this.#entries.get(key);
    if (!twin) {
      const entry = { key, lane, job, failures: 0 };
      this.#entries.set(key, entry);
      this.#schedule(entry, delayMs);
    } else if (this.#lanes[lane].active.has(twin)) twin.next = { job, delayMs };
    else if (twin.timer && delayMs === 0) this.#schedule(twin, 0);
  }

  work(run: JobRunner): void {
    this.#run = run;
    this.#startJobs();
  }

  async depth(lane: Lane): Promise<Depth> {
    const { waiting, delayed, active } = this.#lanes[lane];
    return { waiting: waiting.size, delayed: delayed.size, active: active.size };
  }

  /** Resolves when no job is left, not even one that waits for its retry. */
  async drained(): Promise<void> {
    while (this.#entries.size > 0) await this.#idle();
  }

  /** Waiting jobs would die with the process, so they get the grace period too. */
  async close(graceMs: number): Promise<void> {
    const idle = this.#idle();
    this.#startJobs();
    await this.#shutdown.run(idle, graceMs);
    for (const entry of this.#entries.values()) clearTimeout(entry.timer);
  }

  /** Resolves the next time that no job is found running. */
  #idle(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
    });
  }

  #schedule(entry: Entry, delayMs: number): void {
    const { waiting, delayed } = this.#lanes[entry.lane];
    clearTimeout(entry.timer);
    entry.timer = undefined;
    delayed.delete(entry);
    if (delayMs > 0) {
      delayed.add(entry);
      entry.timer = setTimeout(() => this.#schedule(entry, 0), delayMs);
    } else {
      waiting.add(entry);
      // Later, so that a delivery is acknowledged before its job starts.
      setImmediate(() => this.#startJobs());
    }
  }

  #startJobs(): void {
    const run = this.#shutdown.signal.aborted ? undefined : this.#run;
    for (const lane of LANES) {
      const { waiting, active } = this.#lanes[lane];
      for (const entry of waiting) {
        if (!run || active.size >= this.options.concurrency[lane]) break;
        waiting.delete(entry);
        active.add(entry);
        void this.#runEntry(entry, run);
      }
    }
    if (LANES.every((lane) => this.#lanes[lane].active.size === 0)) this.#onIdle?.();
  }

  async #runEntry(entry: Entry, run: JobRunner): Promise<void> {
    let againInMs: number | null = null;
    try {
      await run(entry.job, entry.failures + 1, this.#shutdown.signal);
    } catch (error) {
      if (error instanceof Postponed) againInMs = error.delayMs;
      else if (++entry.failures < MAX_ATTEMPTS) againInMs = retryDelay(entry.failures, this.options);
    }
    this.#lanes[entry.lane].active.delete(entry);
    if (againInMs !== null) this.#schedule(entry, againInMs);
    else {
      this.#entries.delete(entry.key);
      if (entry.next) await this.add(entry.next.job, entry.next.delayMs);
    }
    this.#startJobs();
  }
}
