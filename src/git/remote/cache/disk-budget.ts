import { join } from "node:path";
import { namesIn, removeAll, statIfThere } from "./files.js";
import { CacheFolder, DISCARDED } from "./folder.js";

/** Other processes fill the same disk unseen, so the caches are measured again after this share of the budget. */
const REMEASURE_SHARE = 1 / 20;
const BLOCK_BYTES = 4096;

async function bytesIn(directory: string): Promise<number> {
  const files = await Promise.all((await namesIn(directory)).map((name) => statIfThere(join(directory, name))));
  return files.reduce((sum, file) => sum + Math.ceil((file?.size ?? 0) / BLOCK_BYTES) * BLOCK_BYTES, 0);
}

/** Lists the names of our own making, and finishes the removals that a killed process began. */
async function foldersIn(directory: string, ours: RegExp): Promise<string[]> {
  const names = await namesIn(directory);
  for (const name of names) if (name.startsWith(DISCARDED)) await removeAll(join(directory, name));
  return names.filter((name) => ours.test(name)).map((name) => join(directory, name));
}

/** Keeps the caches under one directory within a size, by removing those that were used longest ago. */
export class DiskBudget {
  #measuredBytes = Number.POSITIVE_INFINITY;
  #addedBytes = 0;

  constructor(
    readonly directory: string,
    readonly maxBytes: number,
    readonly staleMs: number,
  ) {}

  /** Counts a new pack, with room for its index. */
  charge(packBytes: number): void {
    this.#addedBytes += 2 * (packBytes + BLOCK_BYTES);
  }

  async enforce(): Promise<void> {
    const mayBeOver = this.#measuredBytes + this.#addedBytes > this.maxBytes;
    if (mayBeOver || this.#addedBytes > this.maxBytes * REMEASURE_SHARE) await this.#shrinkTo(() => this.maxBytes);
  }

  /** For a disk that filled up before the budget did: gives up the older half of what the caches hold. */
  makeRoom(): Promise<void> {
    return this.#shrinkTo((total) => total / 2);
  }

  async #shrinkTo(target: (totalBytes: number) => number): Promise<void> {
    this.#addedBytes = 0;
    const caches: { folder: CacheFolder; bytes: number; lastUsedMs: number }[] = [];
    for (const installation of await foldersIn(this.directory, /^\d+$/)) {
      for (const path of await foldersIn(installation, /^\d+\.git$/)) {
        const folder = new CacheFolder(path, this.staleMs);
        caches.push({ folder, bytes: await bytesIn(folder.packs), lastUsedMs: await folder.lastUsedMs() });
      }
    }
    let total = caches.reduce((sum, { bytes }) => sum + bytes, 0);
    const allowed = target(total);
    for (const { folder, bytes } of caches.sort((a, b) => a.lastUsedMs - b.lastUsedMs)) {
      if (total > allowed && (await folder.removeIfIdle())) total -= bytes;
    }
    this.#measuredBytes = total;
  }
}
