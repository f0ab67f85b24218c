import { once } from "node:events";
import { Redis } from "ioredis";
import { Mutex } from "redis-semaphore";
import type { Backend, Lock } from "./backend.js";
import { within } from "./deadline.js";
import { KEY_PREFIX, type RedisOptions, RedisQueue, reconnectDelay } from "./redis-queue.js";

const COMMAND_TIMEOUT_MS = 2_000;
const FIRST_CONNECTION_MS = 2_000;

class RedisLock extends Mutex implements Lock {
  /** The library renews on a timer, where a rejection would end the process. */
  protected override _refresh(): Promise<boolean> {
    return super._refresh().catch(() => false);
  }

  isHeld(): Promise<boolean> {
    return this._refresh();
  }

  /** A lock that cannot be released expires. */
  override release(): Promise<void> {
    return super.release().catch(() => {});
  }
}

/** Resolves even if Redis is away: until it is back, every operation rejects quickly. */
export async function createRedisBackend(options: RedisOptions): Promise<Backend> {
  const redis = new Redis(options.url, {
    enableOfflineQueue: false,
    commandTimeout: COMMAND_TIMEOUT_MS,
    // A server that has gone silent is dropped, so that its successor is found.
    socketTimeout: 5 * COMMAND_TIMEOUT_MS,
    maxRetriesPerRequest: 0,
    retryStrategy: reconnectDelay,
  }).on("error", options.onError);
  await within(FIRST_CONNECTION_MS, "Redis did not answer", once(redis, "ready")).catch(options.onError);

  const queue = new RedisQueue(redis, options);
  const noteKey = (key: string): string => `${KEY_PREFIX}:note:${key}`;
  return {
    queue,
    notes: {
      get: (key) => redis.get(noteKey(key)),
      async set(key, value, { ttlMs, ifAbsent }) {
        await (ifAbsent
          ? redis.set(noteKey(key), value, "PX", ttlMs, "NX")
          : redis.set(noteKey(key), value, "PX", ttlMs));
      },
      delete: async (key) => void (await redis.del(noteKey(key))),
    },
    async tryLock(name) {
      const lock = new RedisLock(redis, `${KEY_PREFIX}:${name}`, {
        lockTimeout: options.lockMs,
        refreshInterval: options.lockMs / 3,
        acquireAttemptsLimit: 1,
        retryInterval: 0,
        // The holder asks before each write.
        onLockLost() {},
      });
      return (await lock.tryAcquire()) ? lock : null;
    },
    isReady: () => redis.ping().then(Boolean, () => false),
    epoch: async () => /^run_id:(\w+)/m.exec(await redis.info("server"))?.[1] ?? "unknown",
    onRecovery: (listener) => void redis.on("ready", listener),
    async close(graceMs) {
      await queue.close(graceMs);
      redis.disconnect();
    },
  };
}
