import { type Commit, parseCommit } from "./commit.js";
import { RecentCache } from "./recent-cache.js";
import type { ObjectId, ObjectStore } from "./store.js";
import type { TreeEntry } from "./tree.js";

const MEGABYTE = 1024 * 1024;
const OBJECT_OVERHEAD = 200;

/** A store, and what was lately read from it. Previews that share one do not read the same objects again. */
export class Repository {
  readonly trees = new RecentCache<ObjectId, readonly TreeEntry[]>(100_000, (entries) => entries.length + 1);
  readonly blobs = new RecentCache<ObjectId, Buffer>(16 * MEGABYTE, (data) => data.length + OBJECT_OVERHEAD);
  readonly #commits = new Map<ObjectId, Commit>();
  readonly #derived = new Map<object, unknown>();

  constructor(readonly store: ObjectStore) {}

  /** A cache of something computed from objects, made on first use and shared like the objects themselves. */
  cache<Cache>(create: () => Cache): Cache {
    if (!this.#derived.has(create)) this.#derived.set(create, create());
    return this.#derived.get(create) as Cache;
  }

  hasCommit(id: ObjectId): boolean {
    return this.#commits.has(id);
  }

  /** A commit that `loadCommits` has read. */
  commit(id: ObjectId): Commit {
    const commit = this.#commits.get(id);
    if (!commit) throw new Error(`the commit ${id} was not loaded`);
    return commit;
  }

  async loadCommits(ids: readonly ObjectId[]): Promise<Commit[]> {
    const unread = [...new Set(ids.filter((id) => !this.#commits.has(id)))];
    if (unread.length > 0) {
      for (const [index, data] of (await this.store.read("commit", unread)).entries()) {
        const commit = parseCommit(unread[index], data);
        this.#commits.set(commit.id, this.store.shallowCommits?.has(commit.id) ? { ...commit, parents: [] } : commit);
      }
    }
    return ids.map((id) => this.commit(id));
  }
}
