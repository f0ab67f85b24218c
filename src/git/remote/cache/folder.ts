import { randomUUID } from "node:crypto";
import { mkdir, mkdtemp, rename, utimes, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { ifGone, namesIn, removeAll, statIfThere } from "./files.js";
import { ifUnlocked, withLock } from "./lock.js";

/** Marks a cache as in use, for as long as its holder lives. */
export interface Lease {
  /** The holder's own place for unfinished files. */
  directory: string;
  release(): Promise<void>;
}

/** The name of a folder on its way out begins with this. */
export const DISCARDED = "discarded-";

const OWNER_ONLY = { recursive: true, mode: 0o700 };
const HEAD = "ref: refs/heads/unused\n";

/** Takes a folder away in one step, so that nobody sees half of it. */
export async function discard(path: string): Promise<void> {
  const aside = join(dirname(path), DISCARDED + randomUUID());
  await rename(path, aside).catch(ifGone(undefined));
  await removeAll(aside);
}

/** One repository's cache on disk: a bare repository that has packs and no refs. */
export class CacheFolder {
  readonly packs: string;
  readonly havesFile: string;
  readonly #leases: string;

  constructor(
    readonly path: string,
    readonly staleMs: number,
  ) {
    this.packs = join(path, "objects", "pack");
    this.havesFile = join(path, "haves.json");
    this.#leases = join(path, "leases");
  }

  /** Creates the cache if need be. */
  async lease(signal?: AbortSignal): Promise<Lease> {
    await mkdir(dirname(this.path), OWNER_ONLY);
    const directory = await withLock(this.path, { staleMs: this.staleMs, signal }, async () => {
      await mkdir(this.#leases, OWNER_ONLY);
      await this.#layOut();
      return mkdtemp(join(this.#leases, "job-"));
    });
    const heartbeat = setInterval(() => utimes(directory, new Date(), new Date()).catch(() => {}), this.staleMs / 4);
    heartbeat.unref();
    return {
      directory,
      release() {
        clearInterval(heartbeat);
        return removeAll(directory);
      },
    };
  }

  /** Drops every object. Other users go on, and fetch again what they miss. */
  async reset(): Promise<void> {
    const names = await namesIn(this.path);
    const contents = names.filter((name) => name !== "leases" && !name.endsWith(".lock"));
    await Promise.all(contents.map((name) => removeAll(join(this.path, name))));
    if (names.length > 0) await this.#layOut();
  }

  /** Resolves to false, and leaves the cache, if it is in use. */
  async removeIfIdle(): Promise<boolean> {
    const done = await ifUnlocked(this.path, this, async () => {
      if ((await this.dropDeadLeases()) > 0) return false;
      await discard(this.path);
      return true;
    }).catch(ifGone(null));
    return done?.result ?? false;
  }

  /** Clears up after killed processes, and resolves to the number of live leases. */
  async dropDeadLeases(): Promise<number> {
    let live = 0;
    for (const name of await namesIn(this.#leases)) {
      const lease = join(this.#leases, name);
      // Losing a lease fails a job, so a busy holder gets more grace than with a lock.
      const deadline = ((await statIfThere(lease))?.mtimeMs ?? 0) + 3 * this.staleMs;
      if (Date.now() < deadline) live++;
      else await removeAll(lease);
    }
    return live;
  }

  /** Taking or releasing a lease touches the directory that holds it. */
  async lastUsedMs(): Promise<number> {
    return (await statIfThere(this.#leases))?.mtimeMs ?? 0;
  }

  async #layOut(): Promise<void> {
    await Promise.all([mkdir(this.packs, OWNER_ONLY), mkdir(join(this.path, "refs"), OWNER_ONLY)]);
    const head = join(this.path, "HEAD");
    if ((await statIfThere(head))?.size !== HEAD.length) await writeFile(head, HEAD);
  }
}
