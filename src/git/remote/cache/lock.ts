import { setTimeout as sleep } from "node:timers/promises";
import lockfile from "proper-lockfile";

export interface LockOptions {
  /** A holder that gives no sign of life for this long is taken to be dead. */
  staleMs: number;
  signal?: AbortSignal;
}

const LONGEST_PAUSE_MS = 100;

/** Runs `work` while holding PATH.lock, or resolves to null at once if a live process holds it. */
export async function ifUnlocked<T>(
  path: string,
  { staleMs }: LockOptions,
  work: () => Promise<T>,
): Promise<{ result: T } | null> {
  // A lost lock costs at worst a repeated fetch, so it must not end the process, as it would by default.
  const release = await lockfile
    .lock(path, { realpath: false, stale: staleMs, onCompromised: () => {} })
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ELOCKED") return null;
      throw error;
    });
  if (!release) return null;
  try {
    return { result: await work() };
  } finally {
    await release().catch(() => {});
  }
}

/** Waits for PATH.lock, and runs `work` while holding it. */
export async function withLock<T>(path: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  for (let pause = 2; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    options.signal?.throwIfAborted();
    const done = await ifUnlocked(path, options, work);
    if (done) return done.result;
    await sleep(pause);
  }
}
