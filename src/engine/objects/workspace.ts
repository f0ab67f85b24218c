import { PreviewError } from "../errors.js";
import type { GitRules } from "../git-rules.js";
import type { Limits } from "../limits.js";
import { type HashAlgorithm, hashObject } from "./hash.js";
import type { RecentCache } from "./recent-cache.js";
import type { Repository } from "./repository.js";
import type { GitObject, ObjectId, ObjectType } from "./store.js";
import { encodeTree, parseTree, type TreeEntry } from "./tree.js";

/** Small enough that a batch of ordinary files is a few megabytes, and that git reads one while we work on another. */
const BATCH = 256;
const NOTHING = Buffer.alloc(0);

/** One preview's view of the objects: the repository's, and those that its merges have made. */
export class Workspace {
  readonly emptyBlob: ObjectId;
  readonly emptyTree: ObjectId;
  readonly #made = new Map<ObjectId, GitObject>();

  constructor(
    readonly repository: Repository,
    readonly algorithm: HashAlgorithm,
    readonly limits: Limits,
    readonly rules: GitRules,
  ) {
    this.emptyBlob = this.writeBlob(NOTHING);
    this.emptyTree = this.writeTree([]);
  }

  writeBlob(data: Buffer): ObjectId {
    return this.#write("blob", data);
  }

  writeTree(entries: readonly TreeEntry[]): ObjectId {
    return this.#write("tree", encodeTree(entries));
  }

  async readTrees(ids: Iterable<ObjectId>): Promise<Map<ObjectId, readonly TreeEntry[]>> {
    const { trees } = this.repository;
    const found = new Map<ObjectId, readonly TreeEntry[]>();
    const unread = new Set<ObjectId>();
    for (const id of ids) {
      const cached = trees.get(id);
      if (cached) found.set(id, cached);
      else unread.add(id);
    }
    await this.#each("tree", unread, (id, data) => {
      const entries = parseTree(id, data);
      found.set(id, entries);
      // Another preview must not find a tree that only this one has.
      if (!this.#made.has(id)) trees.set(id, entries);
    });
    return found;
  }

  /** Visits each distinct blob once, in no set order, without holding them all. */
  async eachBlob(ids: Iterable<ObjectId>, visit: (id: ObjectId, data: Buffer) => void): Promise<void> {
    const { blobs } = this.repository;
    const unread: ObjectId[] = [];
    for (const id of new Set(ids)) {
      const cached = blobs.get(id);
      if (cached) visit(id, cached);
      else unread.push(id);
    }
    await this.#each("blob", unread, (id, data) => {
      if (data.length > this.limits.blobBytes) {
        throw new PreviewError(
          "limit",
          `the blob ${id} has ${data.length} bytes; the limit is ${this.limits.blobBytes}`,
        );
      }
      if (!this.#made.has(id)) blobs.set(id, data);
      visit(id, data);
    });
  }

  /** Something computed from each blob, read only if `cache` lacks it. */
  async deriveFromBlobs<Value>(
    ids: Iterable<ObjectId>,
    cache: RecentCache<ObjectId, Value>,
    derive: (data: Buffer) => Value,
  ): Promise<Map<ObjectId, Value>> {
    const found = new Map<ObjectId, Value>();
    const unread: ObjectId[] = [];
    for (const id of ids) {
      const cached = cache.get(id);
      if (cached) found.set(id, cached);
      else unread.push(id);
    }
    await this.eachBlob(unread, (id, data) => {
      const value = derive(data);
      found.set(id, value);
      cache.set(id, value);
    });
    return found;
  }

  async readBlobs(ids: readonly ObjectId[]): Promise<Buffer[]> {
    const found = new Map<ObjectId, Buffer>();
    await this.eachBlob(ids, (id, data) => found.set(id, data));
    return ids.map((id) => found.get(id) as Buffer);
  }

  /** Visits items with the blobs that each needs, holding only a batch of them at a time. */
  async withBlobs<Item>(
    items: readonly Item[],
    needs: (item: Item) => readonly ObjectId[],
    visit: (item: Item, blobs: Buffer[]) => void,
  ): Promise<void> {
    if (items.length > BATCH) await this.prefetchBlobs(items.flatMap(needs));
    for (let start = 0; start < items.length; start += BATCH) {
      const batch = items.slice(start, start + BATCH);
      const wanted = batch.map(needs);
      const blobs = await this.readBlobs(wanted.flat());
      let used = 0;
      for (const [index, item] of batch.entries()) {
        visit(item, blobs.slice(used, used + wanted[index].length));
        used += wanted[index].length;
      }
    }
  }

  /** Lets a remote store get in one request what will be read in several. */
  async prefetchBlobs(ids: Iterable<ObjectId>): Promise<void> {
    const { store, blobs } = this.repository;
    if (!store.prefetch) return;
    const unread = [...new Set(ids)].filter((id) => !this.#made.has(id) && !blobs.get(id));
    if (unread.length > 0) await store.prefetch("blob", unread);
  }

  /** The objects made here that these trees and blobs need. */
  madeFor(roots: Iterable<ObjectId>): GitObject[] {
    const needed = new Set(roots);
    const objects: GitObject[] = [];
    for (const id of needed) {
      const object = this.#made.get(id);
      if (object) objects.push(object);
      if (object?.type === "tree") for (const entry of parseTree(id, object.data)) needed.add(entry.id);
    }
    return objects;
  }

  #write(type: ObjectType, data: Buffer): ObjectId {
    const id = hashObject(this.algorithm, type, data);
    this.#made.set(id, { id, type, data });
    return id;
  }

  async #each(type: ObjectType, ids: Iterable<ObjectId>, visit: (id: ObjectId, data: Buffer) => void): Promise<void> {
    const stored: ObjectId[] = [];
    for (const id of ids) {
      const made = this.#made.get(id);
      if (made?.type === type) visit(id, made.data);
      else stored.push(id);
    }
    if (stored.length === 0) return;
    const { store } = this.repository;
    if (stored.length > BATCH) await store.prefetch?.(type, stored);
    const request = (start: number): Promise<Buffer[]> => {
      const reading =
        start < stored.length ? store.read(type, stored.slice(start, start + BATCH)) : Promise.resolve([]);
      // If an earlier batch fails, nothing awaits this one.
      reading.catch(() => {});
      return reading;
    };
    let reading = request(0);
    for (let start = 0; start < stored.length; start += BATCH) {
      const next = request(start + BATCH);
      const batch = await reading;
      for (let index = 0; index < batch.length; index++) visit(stored[start + index], batch[index]);
      reading = next;
    }
  }
}
