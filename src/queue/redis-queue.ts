import { DelayedError, Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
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
import { connectToRedis, KEY_PREFIX } from "./redis-connection.js";
import { Shutdown } from "./shutdown.js";

export interface RedisOptions extends QueueOptions {
  url: string;
  /** How long a dead worker's job and locks stay taken. */
  lockMs: number;
  onError(error: Error): void;
}

const FAILED_JOBS_KEPT = { count: 1_000, age: 7 * 24 * 3600 };
/** A job that has lost this many workers is probably what kills them. */
const MAX_STALLS = 5;

export class RedisQueue implements JobQueue {
  lastAddFailed = false;
  readonly #queues: Record<Lane, Queue>;
  readonly #workers: { worker: Worker; connection: Redis }[] = [];
  readonly #shutdown = new Shutdown();
  #closing = false;

  /** `connection` must reject commands while Redis is away, so that `add` does. No job runs before `fit` resolves. */
  constructor(
    connection: Redis,
    private readonly fit: Promise<void>,
    private readonly options: RedisOptions,
  ) {
    // Without both skips, a queue made while Redis is away either hangs or never recovers.
    const open = (lane: Lane): Queue =>
      new Queue(lane, { connection, prefix: KEY_PREFIX, skipWaitingForReady: true, skipVersionCheck: true }).on(
        "error",
        options.onError,
      );
    this.#queues = { foreground: open("foreground"), background: open("background"), idle: open("idle") };
  }

  async add(job: Job, delayMs = 0): Promise<void> {
    const adding = this.#queues[laneOf(job.task)].add(job.task.kind, job, {
      // Fresh news ends a twin's wait for its retry. A delayed addition must not, or steady pushes would starve it.
      deduplication: { id: keyOf(job.task), keepLastIfActive: true, reschedule: delayMs === 0 },
      delay: delayMs,
      attempts: MAX_ATTEMPTS,
      backoff: { type: "custom" },
      removeOnComplete: true,
      removeOnFail: FAILED_JOBS_KEPT,
      stackTraceLimit: 1,
    });
    try {
      await adding;
      this.lastAddFailed = false;
    } catch (error) {
      this.lastAddFailed = true;
      throw error;
    }
  }

  work(run: JobRunner): void {
    // A worker that is denied INFO loops without ever yielding, not even to a signal.
    void this.fit.then(() => this.#closing || this.#startWorkers(run));
  }

  #startWorkers(run: JobRunner): void {
    const { url, lockMs, concurrency, onError } = this.options;
    for (const lane of LANES) {
      const connection = connectToRedis(url, { maxRetriesPerRequest: null });
      const worker = new Worker(
        lane,
        async (job, token) => {
          try {
            await run(job.data, job.attemptsMade + 1, this.#shutdown.signal);
          } catch (error) {
            if (!(error instanceof Postponed)) throw error;
            await job.moveToDelayed(Date.now() + error.delayMs, token);
            throw new DelayedError();
          }
        },
        {
          connection,
          prefix: KEY_PREFIX,
          concurrency: concurrency[lane],
          lockDuration: lockMs,
          stalledInterval: lockMs,
          maxStalledCount: MAX_STALLS,
          runRetryDelay: 1_000,
          settings: { backoffStrategy: (failures) => retryDelay(failures, this.options) },
        },
      );
      worker.on("error", onError);
      this.#workers.push({ worker, connection: connection.on("error", onError) });
    }
  }

  async depth(lane: Lane): Promise<Depth> {
    const { waiting, delayed, active } = await this.#queues[lane].getJobCounts("waiting", "delayed", "active");
    return { waiting, delayed, active };
  }

  async close(graceMs: number): Promise<void> {
    this.#closing = true;
    await this.#shutdown.run(Promise.all(this.#workers.map(({ worker }) => worker.close())), graceMs);
    for (const { connection } of this.#workers) connection.disconnect();
    await Promise.allSettled(LANES.map((lane) => this.#queues[lane].close()));
  }
}
