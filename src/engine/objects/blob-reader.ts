import { PreviewError } from "../errors.js";
import { BATCH, inBatches } from "./batches.js";
import type { RecentCache } from "./recent-cache.js";
import type { Repository } from "./repository.js";
import type { GitObject, ObjectId } from "./store.js";

const UNREADABLE = Buffer.alloc(0);

/** Reads blobs in batches, without holding more than a batch and the repository's cache. */
export class BlobReader {
  /** With `onUnreadable`, a blob that is missing or too large is reported there and reads as empty. */
  constructor(
    readonly repository: Repository,
    readonly made: ReadonlyMap<ObjectId, GitObject>,
    readonly maxBytes: number,
    readonly onUnreadable?: (id: ObjectId) => void,
  ) {}

  async read(ids: readonly ObjectId[]): Promise<Buffer[]> {
    const found = new Map<ObjectId, Buffer>();
    await this.#each(ids, (id, data) => found.set(id, data));
    return ids.map((id) => found.get(id) as Buffer);
  }

  /** Something computed from each blob, which is read only if `cache` lacks it. */
  async derive<Value>(
    ids: Iterable<ObjectId>,
    cache: RecentCache<ObjectId, Value>,
    compute: (data: Buffer) => Value,
  ): Promise<Map<ObjectId, Value>> {
    const found = new Map<ObjectId, Value>();
    const unread: ObjectId[] = [];
    for (const id of ids) {
      const cached = cache.get(id);
      if (cached) found.set(id, cached);
      else unread.push(id);
    }
    await this.#each(unread, (id, data) => {
      const value = compute(data);
      found.set(id, value);
      if (data !== UNREADABLE) cache.set(id, value);
    });
    return found;
  }

  /** Visits each item with the blobs that it needs. */
  async forItems<Item>(
    items: readonly Item[],
    needs: (item: Item) => readonly ObjectId[],
    visit: (item: Item, blobs: Buffer[]) => void,
  ): Promise<void> {
    if (items.length > BATCH) await this.prefetch(items.flatMap(needs));
    const readFor = async (batch: readonly Item[]): Promise<Buffer[][]> => {
      const wanted = batch.map(needs);
      const blobs = (await this.read(wanted.flat())).values();
      return wanted.map((ids) => ids.map(() => blobs.next().value as Buffer));
    };
    await inBatches(items, BATCH, readFor, visit);
  }

  /** Lets a remote store get in one request what will be read in several. */
  async prefetch(ids: Iterable<ObjectId>): Promise<void> {
    const { store } = this.repository;
    const unread = store.prefetch ? [...new Set(ids)].filter((id) => !this.#atHand(id)) : [];
    if (unread.length > 0) await store.prefetch?.("blob", unread).catch((error) => this.#excuse(error));
  }

  #atHand(id: ObjectId): Buffer | undefined {
    return this.repository.blobs.get(id) ?? this.made.get(id)?.data;
  }

  async #each(ids: readonly ObjectId[], visit: (id: ObjectId, data: Buffer) => void): Promise<void> {
    const unread: ObjectId[] = [];
    for (const id of new Set(ids)) {
      const data = this.#atHand(id);
      if (data) visit(id, data);
      else unread.push(id);
    }
    if (unread.length > BATCH) await this.prefetch(unread);
    await inBatches(
      unread,
      BATCH,
      (batch) => this.#fromStore(batch),
      (id, data) => {
        if (data !== UNREADABLE) this.repository.blobs.set(id, data);
        visit(id, data);
      },
    );
  }

  async #fromStore(ids: readonly ObjectId[]): Promise<Buffer[]> {
    try {
      const blobs = await this.repository.store.read("blob", ids);
      const large = blobs.findIndex(({ length }) => length > this.maxBytes);
      if (large < 0) return blobs;
      throw new PreviewError(
        "limit",
        `the blob ${ids[large]} has ${blobs[large].length} bytes; the limit is ${this.maxBytes}`,
      );
    } catch (error) {
      this.#excuse(error);
      if (ids.length === 1) {
        this.onUnreadable?.(ids[0]);
        return [UNREADABLE];
      }
      const half = ids.length >>> 1;
      return [...(await this.#fromStore(ids.slice(0, half))), ...(await this.#fromStore(ids.slice(half)))];
    }
  }

  #excuse(error: unknown): void {
    if (!this.onUnreadable || !(error instanceof PreviewError) || error.code === "corrupt-object") throw error;
  }
}
