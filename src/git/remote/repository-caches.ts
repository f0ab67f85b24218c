import { setMaxListeners } from "node:events";
import { join, resolve } from "node:path";
import { type BackendName, loadBackend, type OpenBackend } from "./cache/backend.js";
import { DiskBudget } from "./cache/disk-budget.js";
import { FetchingStore } from "./cache/fetching-store.js";
import { isDiskFull } from "./cache/files.js";
import { CacheFolder, discard } from "./cache/folder.js";
import type { CachedRepository, Remote, RepositoryCaches, RepositoryKey } from "./cached-repository.js";
import { Connection, type Patience } from "./connection.js";
import { readBranchTip } from "./protocol/upload-pack.js";
import { pushCommit } from "./push.js";

export { RemoteError } from "./protocol/remote-error.js";

export interface RepositoryCachesOptions extends Partial<Patience> {
  /** Several processes may share it. */
  directory: string;
  /** For all caches together. Those in use are never removed, so they can exceed it until their jobs end. */
  maxBytes: number;
  /** By default the git program, or isomorphic-git where there is none. */
  backend?: BackendName;
  /** After this long without a sign of life, a process loses its locks. At least 2,000. */
  staleMs?: number;
  /** Told of trouble that did not fail a job, such as a cache that was repaired. */
  warn?(message: string): void;
}

function idName(id: number): string {
  if (!Number.isSafeInteger(id) || id < 0) throw new Error(`${id} is not the id of an installation or a repository`);
  return String(id);
}

export function createRepositoryCaches(options: RepositoryCachesOptions): RepositoryCaches {
  const { staleMs = 10_000, retryDelaysMs = [250, 1000, 3000], silenceMs = 60_000, warn = () => {} } = options;
  const directory = resolve(options.directory);
  const budget = new DiskBudget(directory, options.maxBytes, staleMs);
  const opened = new Set<CachedRepository>();
  let backend: Promise<OpenBackend> | undefined;

  const pathOf = ({ installationId, repositoryId }: Parameters<RepositoryCaches["remove"]>[0]): string =>
    join(directory, idName(installationId), repositoryId === undefined ? "" : `${idName(repositoryId)}.git`);

  async function open(key: RepositoryKey, remote: Remote, signal?: AbortSignal): Promise<CachedRepository> {
    backend ??= loadBackend(options.backend).catch((error) => {
      backend = undefined;
      throw error;
    });
    const openBackend = await backend;
    const folder = new CacheFolder(pathOf(key), staleMs);
    const lease = await folder.lease(signal).catch(async (error) => {
      if (!isDiskFull(error)) throw error;
      await budget.makeRoom();
      return folder.lease(signal);
    });

    // AbortSignal.any would keep every job alive for as long as a long-lived signal is.
    const ended = new AbortController();
    setMaxListeners(0, ended.signal);
    const passOnAbort = (): void => ended.abort(signal?.reason);
    if (signal?.aborted) passOnAbort();
    signal?.addEventListener("abort", passOnAbort);

    const connection = new Connection(remote, { retryDelaysMs, silenceMs }, ended.signal);
    const store = new FetchingStore({ folder, lease, openBackend, connection, budget, warn });
    let closed: Promise<void> | undefined;
    const repository: CachedRepository = {
      read: (type, ids) => store.read(type, ids),
      prefetch: (type, ids) => store.prefetch(type, ids),
      fetchCommits: async (ids) => void (await store.read("commit", ids)),
      branchTip: (branch) => connection.run((endpoint) => readBranchTip(endpoint, branch)),
      push: (commit) => pushCommit(connection, store, commit),
      close() {
        signal?.removeEventListener("abort", passOnAbort);
        ended.abort(new Error("the repository's cache is closed"));
        closed ??= store.close().finally(() => opened.delete(repository));
        return closed;
      },
    };
    opened.add(repository);
    return repository;
  }

  return {
    open,
    remove: async (key) => discard(pathOf(key)),
    close: async () => void (await Promise.all([...opened].map((repository) => repository.close()))),
  };
}
