import type { GitRules } from "../git-rules.js";
import type { Limits } from "../limits.js";
import { inBatches, TREE_BATCH } from "./batches.js";
import { BlobReader } from "./blob-reader.js";
import { type HashAlgorithm, hashObject } from "./hash.js";
import { Listing } from "./listing.js";
import type { Repository } from "./repository.js";
import type { GitObject, ObjectId, ObjectType } from "./store.js";
import type { TreeEntry } from "./tree.js";

/** One preview's view of the objects: the repository's, and those that its merges have made. */
export class Workspace {
  readonly emptyBlob: ObjectId;
  readonly emptyTree: ObjectId;
  /** For the merge, which cannot do without a blob that it needs. */
  readonly blobs: BlobReader;
  /** For the audit, which can: what it could not read is listed in `unreadable`. */
  readonly evidence: BlobReader;
  readonly unreadable = new Set<ObjectId>();
  readonly #made = new Map<ObjectId, GitObject>();
  /** These stay out of the shared cache: another preview could not read their blobs. */
  readonly #madeTrees = new Map<ObjectId, Listing>();

  constructor(
    readonly repository: Repository,
    readonly algorithm: HashAlgorithm,
    readonly limits: Limits,
    readonly rules: GitRules,
  ) {
    this.emptyBlob = this.writeBlob(Buffer.alloc(0));
    this.emptyTree = this.writeTree(Listing.EMPTY);
    this.blobs = new BlobReader(repository, this.#made, limits.blobBytes);
    this.evidence = new BlobReader(repository, this.#made, limits.blobBytes, (id) => this.unreadable.add(id));
  }

  writeBlob(data: Buffer): ObjectId {
    return this.#write("blob", data);
  }

  writeTree(listing: Listing): ObjectId {
    const id = this.#write("tree", listing.data);
    this.#madeTrees.set(id, listing);
    return id;
  }

  /** In the order asked; an id may repeat. */
  async readListings(ids: readonly ObjectId[]): Promise<Listing[]> {
    const { trees, store } = this.repository;
    const unread = new Map<ObjectId, number>();
    // For a tree that is not at hand, its place among the unread.
    const known = ids.map(
      (id) => trees.get(id) ?? this.#madeTrees.get(id) ?? unread.get(id) ?? unread.set(id, unread.size).size - 1,
    );
    const wanted = [...unread.keys()];
    if (wanted.length > TREE_BATCH) await store.prefetch?.("tree", wanted);
    const read: Listing[] = [];
    await inBatches(
      wanted,
      TREE_BATCH,
      (batch) => store.read("tree", batch),
      (id, data) => {
        const listing = Listing.read(id, data);
        read.push(listing);
        trees.set(id, listing);
      },
    );
    return known.map((listing) => (typeof listing === "number" ? read[listing] : listing));
  }

  async readTrees(ids: readonly ObjectId[]): Promise<Map<ObjectId, readonly TreeEntry[]>> {
    return new Map((await this.readListings(ids)).map(({ entries }, at) => [ids[at], entries]));
  }

  /** The objects made here that these trees and blobs need. */
  madeFor(roots: Iterable<ObjectId>): GitObject[] {
    const needed = new Set(roots);
    const objects: GitObject[] = [];
    for (const id of needed) {
      const object = this.#made.get(id);
      if (object) objects.push(object);
      for (const entry of this.#madeTrees.get(id)?.entries ?? []) needed.add(entry.id);
    }
    return objects;
  }

  #write(type: ObjectType, data: Buffer): ObjectId {
    const id = hashObject(this.algorithm, type, data);
    this.#made.set(id, { id, type, data });
    return id;
  }
}
