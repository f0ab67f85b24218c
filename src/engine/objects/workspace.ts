import type { GitRules } from "../git-rules.js";
import type { Limits } from "../limits.js";
import { inBatches, TREE_BATCH } from "./batches.js";
import { BlobReader } from "./blob-reader.js";
import { type HashAlgorithm, hashObject } from "./hash.js";
import type { Repository } from "./repository.js";
import type { GitObject, ObjectId, ObjectType } from "./store.js";
import { encodeTree, type ParsedTree, parseTree, sortEntries, type TreeEntry } from "./tree.js";

const LARGE_TREE = 512;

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
  readonly #madeTrees = new Map<ObjectId, readonly TreeEntry[]>();

  constructor(
    readonly repository: Repository,
    readonly algorithm: HashAlgorithm,
    readonly limits: Limits,
    readonly rules: GitRules,
  ) {
    this.emptyBlob = this.writeBlob(Buffer.alloc(0));
    this.emptyTree = this.writeTree([]);
    this.blobs = new BlobReader(repository, this.#made, limits.blobBytes);
    this.evidence = new BlobReader(repository, this.#made, limits.blobBytes, (id) => this.unreadable.add(id));
  }

  writeBlob(data: Buffer): ObjectId {
    return this.#write("blob", data);
  }

  writeTree(entries: readonly TreeEntry[]): ObjectId {
    const sorted = sortEntries(entries);
    const id = this.#write("tree", encodeTree(sorted));
    this.#madeTrees.set(id, sorted);
    return id;
  }

  async readTrees(ids: Iterable<ObjectId>): Promise<Map<ObjectId, readonly TreeEntry[]>> {
    const { trees, store } = this.repository;
    const found = new Map<ObjectId, readonly TreeEntry[]>();
    const unread: ObjectId[] = [];
    for (const id of ids) {
      if (found.has(id)) continue;
      const known = this.#madeTrees.get(id) ?? trees.get(id);
      found.set(id, known ?? []);
      if (!known) unread.push(id);
    }
    if (unread.length > TREE_BATCH) await store.prefetch?.("tree", unread);
    let previous: ParsedTree | undefined;
    await inBatches(
      unread,
      TREE_BATCH,
      (batch) => store.read("tree", batch),
      (id, data) => {
        // Versions of one directory are asked for one after the other.
        const entries = parseTree(id, data, data.length > LARGE_TREE ? previous : undefined);
        if (data.length > LARGE_TREE) previous = { data, entries };
        found.set(id, entries);
        trees.set(id, entries);
      },
    );
    return found;
  }

  /** The objects made here that these trees and blobs need. */
  madeFor(roots: Iterable<ObjectId>): GitObject[] {
    const needed = new Set(roots);
    const objects: GitObject[] = [];
    for (const id of needed) {
      const object = this.#made.get(id);
      if (object) objects.push(object);
      for (const entry of this.#madeTrees.get(id) ?? []) needed.add(entry.id);
    }
    return objects;
  }

  #write(type: ObjectType, data: Buffer): ObjectId {
    const id = hashObject(this.algorithm, type, data);
    this.#made.set(id, { id, type, data });
    return id;
  }
}
