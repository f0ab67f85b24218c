import { PreviewError } from "../../../engine/errors.js";
import { hashObject } from "../../../engine/objects/hash.js";
import type { GitObject, ObjectId, ObjectStore, ObjectType } from "../../../engine/objects/store.js";
import type { CatFileAnswer } from "../../cat-file.js";
import { contentOf } from "../../git-store.js";
import type { Connection } from "../connection.js";
import type { OpenBackend } from "./backend.js";
import type { DiskBudget } from "./disk-budget.js";
import { Fetcher } from "./fetcher.js";
import { isDiskFull, statIfThere } from "./files.js";
import type { CacheFolder, Lease } from "./folder.js";
import { extendPack, joinSmallPacks, type OpenCache } from "./packs.js";

export interface FetchingStoreOptions {
  folder: CacheFolder;
  lease: Lease;
  openBackend: OpenBackend;
  connection: Connection;
  budget: DiskBudget;
  warn(message: string): void;
}

/** A failure of the cache's own files, as opposed to one of the remote or of the request. */
class CacheFault extends Error {}

function asFault(error: Error): never {
  throw new CacheFault(error.message);
}

/** Makes a backend's failures recognisable. */
function guarded(open: OpenBackend, folder: CacheFolder): OpenCache["backend"] {
  const backend = open(folder.path);
  return {
    lookUp: (ids) => backend.lookUp(ids).catch(asFault),
    absent: (ids) => backend.absent(ids).catch(asFault),
    indexPack: (path) => backend.indexPack(path).catch(asFault),
    close: () => backend.close(),
  };
}

function isLocalFailure(error: unknown, folder: CacheFolder): error is Error {
  const { code, path } = error as NodeJS.ErrnoException;
  return error instanceof CacheFault || (path?.startsWith(folder.path) ?? (code !== undefined && isDiskFull(error)));
}

/** One job's view of a cache. It fetches what is missing, and starts the cache afresh if it is damaged. */
export class FetchingStore implements ObjectStore {
  readonly #cache: OpenCache;
  readonly #fetcher: Fetcher;
  /** Objects that someone will want. The next fetch of their type takes along those that are missing. */
  readonly #expected: Record<ObjectType, Set<ObjectId>> = { commit: new Set(), tree: new Set(), blob: new Set() };
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: FetchingStoreOptions) {
    const { folder, lease, openBackend, connection, budget } = options;
    this.#cache = { folder, lease, backend: guarded(openBackend, folder) };
    this.#fetcher = new Fetcher(this.#cache, connection, budget);
  }

  async read(type: ObjectType, ids: readonly ObjectId[]): Promise<Buffer[]> {
    this.#checkRequest(type, ids);
    const found = new Map<ObjectId, CatFileAnswer>();
    // A fault shows again in the second look, which deals with it.
    const missing = await this.#collect(type, [...new Set(ids)], found).catch(() => [...new Set(ids)]);
    if (missing.length > 0) {
      for (const id of missing) this.#expected[type].add(id);
      await this.#inTurn(() => this.#recovering(() => this.#obtain(type, missing, found)));
    }
    return ids.map((id) => contentOf(found.get(id) ?? null, type, id));
  }

  /** Only takes note: on a warm cache no read will miss, and then this has cost nothing. */
  async prefetch(type: ObjectType, ids: readonly ObjectId[]): Promise<void> {
    this.#checkRequest(type, ids);
    for (const id of ids) this.#expected[type].add(id);
  }

  extendPack(pack: Buffer, objects: readonly GitObject[]): Promise<Buffer> {
    return extendPack(this.#cache, pack, objects);
  }

  /** Call it once the connection's signal has fired, so that no fetch is waited for. */
  async close(): Promise<void> {
    const { folder, lease, budget, warn } = this.options;
    await this.#lastTurn;
    const tidy = async (): Promise<void> => {
      await folder.dropDeadLeases();
      await joinSmallPacks(this.#cache).catch(async (error) => {
        if (!isDiskFull(error)) await folder.reset();
        throw error;
      });
    };
    const report = (error: Error): void => warn(`could not tidy the cache ${folder.path}: ${error.message}`);
    if (this.#fetcher.fetchedAnything) await tidy().catch(report);
    await this.#cache.backend.close();
    await lease.release().catch(report);
    await budget.enforce().catch(report);
  }

  #checkRequest(type: ObjectType, ids: readonly ObjectId[]): void {
    this.options.connection.signal.throwIfAborted();
    const malformed = ids.find((id) => !/^[0-9a-f]{40}$/.test(id));
    if (malformed !== undefined) {
      throw new PreviewError("missing-object", `${JSON.stringify(malformed)} is not the SHA-1 id of a ${type}`);
    }
  }

  /** Adds what is here to `found`, and resolves to the rest. */
  async #collect(type: ObjectType, ids: ObjectId[], found: Map<ObjectId, CatFileAnswer>): Promise<ObjectId[]> {
    const answers = await this.#cache.backend.lookUp(ids);
    for (const [index, answer] of answers.entries()) {
      if (!answer) continue;
      const id = ids[index];
      // Git trusts a pack's index, and a damaged one can lead it to another object.
      if (answer.type === type && answer.data && hashObject("sha1", type, answer.data) !== id) {
        throw new CacheFault(`the ${type} ${id} has the wrong content`);
      }
      if (answer.type === type) this.#fetcher.notePresent(type, id);
      found.set(id, answer);
      this.#expected[type].delete(id);
    }
    return ids.filter((_, index) => !answers[index]);
  }

  async #obtain(type: ObjectType, ids: ObjectId[], found: Map<ObjectId, CatFileAnswer>): Promise<void> {
    // An earlier turn, or another job, may have fetched them by now.
    let missing = await this.#collect(type, ids, found);
    if (missing.length === 0) return;
    const expected = this.#expected[type];
    for (const id of missing) expected.delete(id);
    const others = [...expected];
    const alongside = others.length > 0 ? await this.#cache.backend.absent(others) : [];
    await this.#fetcher.fetch(type, [...missing, ...alongside]).catch((error) => {
      // An object that the remote lacks, or that is too large, must fail only the read that asked for it.
      if (alongside.length === 0 || !(error instanceof PreviewError)) throw error;
      return this.#fetcher.fetch(type, missing);
    });
    for (const id of others) expected.delete(id);
    missing = await this.#collect(type, missing, found);
    if (missing.length === 0) return;
    // The remote left them out because we claimed something that leads to them: the cache has lost a pack.
    await this.#fetcher.fetchWhole(type, missing);
    missing = await this.#collect(type, missing, found);
    if (missing.length > 0) throw new CacheFault(`the ${type} ${missing[0]} was fetched, and cannot be read`);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#lastTurn.then(work);
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }

  async #recovering(work: () => Promise<void>): Promise<void> {
    const { folder, lease, budget, connection, openBackend, warn } = this.options;
    for (let recovered = false; ; recovered = true) {
      connection.signal.throwIfAborted();
      try {
        return await work();
      } catch (error) {
        if (!isLocalFailure(error, folder)) throw error;
        if (!(await statIfThere(lease.directory))) throw new Error("the repository's cache was removed while in use");
        const state = isDiskFull(error) ? "is on a full disk" : "is damaged";
        if (recovered) throw new Error(`the repository's cache ${state}: ${error.message}`);
        warn(`the cache ${folder.path} ${state}, so it is being repaired: ${error.message}`);
        await (isDiskFull(error) ? budget.makeRoom() : folder.reset());
        await this.#cache.backend.close();
        this.#cache.backend = guarded(openBackend, folder);
        this.#fetcher.forgetPresent();
      }
    }
  }
}
