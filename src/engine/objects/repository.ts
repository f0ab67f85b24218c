import { type Commit, parseCommit } from "./commit.js";
import type { Listing } from "./listing.js";
import type { Parsers } from "./parsers.js";
import { RecentCache } from "./recent-cache.js";
import type { ObjectId, ObjectStore } from "./store.js";

const MEGABYTE = 1024 * 1024;
const OBJECT_OVERHEAD = 200;

/** A commit that has been read. A long walk is quicker by `index` than by id. */
export interface LoadedCommit extends Commit {
  /** How many commits were read before it. */
  readonly index: number;
}

/** A store, and what was lately read from it. Previews that share one do not read the same objects again. */
export class Repository {
  readonly trees = new RecentCache<ObjectId, Listing>(100_000, ({ size }) => size + 1);
  readonly blobs = new RecentCache<ObjectId, Buffer>(16 * MEGABYTE, (data) => data.length + OBJECT_OVERHEAD);
  readonly #commits = new Map<ObjectId, LoadedCommit>();
  readonly #parents: (readonly LoadedCommit[] | undefined)[] = [];
  readonly #derived = new Map<object, unknown>();

  constructor(
    readonly store: ObjectStore,
    readonly parsers: Parsers,
  ) {}

  /** A cache of something computed from objects, made on first use and shared like the objects themselves. */
  cache<Cache>(create: () => Cache): Cache {
    if (!this.#derived.has(create)) this.#derived.set(create, create());
    return this.#derived.get(create) as Cache;
  }

  /** A commit that `loadCommits` has read. */
  commit(id: ObjectId): LoadedCommit {
    const commit = this.#commits.get(id);
    if (!commit) throw new Error(`the commit ${id} was not loaded`);
    return commit;
  }

  /** Undefined until all of them have been read. */
  parentsOf({ index, parents }: LoadedCommit): readonly LoadedCommit[] | undefined {
    return this.#parents[index] ?? this.#link(index, parents);
  }

  async loadCommits(ids: readonly ObjectId[]): Promise<LoadedCommit[]> {
    const unread = [...new Set(ids.filter((id) => !this.#commits.has(id)))];
    if (unread.length > 0) {
      for (const [at, data] of (await this.store.read("commit", unread)).entries()) {
        const { id, tree, parents, time, titles } = parseCommit(unread[at], data);
        // Another preview may have read it in the meantime.
        if (this.#commits.has(id)) continue;
        const index = this.#parents.push(undefined) - 1;
        const isCutOff = this.store.shallowCommits?.has(id);
        this.#commits.set(id, { id, tree, parents: isCutOff ? [] : parents, time, titles, index });
      }
    }
    return ids.map((id) => this.commit(id));
  }

  #link(index: number, parents: readonly ObjectId[]): readonly LoadedCommit[] | undefined {
    if (parents.every((id) => this.#commits.has(id))) this.#parents[index] = parents.map((id) => this.commit(id));
    return this.#parents[index];
  }
}
