import type { GitObject, ObjectId, ObjectStore } from "../../engine/objects/store.js";

export interface Remote {
  /** The base repository's `clone_url`. */
  url: string;
  /** A token for this one repository. After a refusal it is asked once more, with `renew`. */
  token(options: { renew: boolean }): Promise<string>;
  /** Wraps each request, for the rules of the remote's host: it may repeat a refused one, or hold one back. */
  around?<T>(token: string, request: () => Promise<T>, signal: AbortSignal): Promise<T>;
}

export interface Destination {
  branch: string;
  /** Set where the branch is in a fork: its `clone_url`. */
  forkUrl?: string;
  /** A token that may write. */
  token: string;
}

export interface NewCommit extends Destination {
  /** The first must be the branch's tip: the push is never forced. */
  parents: readonly ObjectId[];
  tree: ObjectId;
  /** What `tree` needs beyond the objects of the parents. */
  objects: readonly GitObject[];
  message: string;
  author: { name: string; email: string; date: Date };
}

/** A commit that the remote has made, and that is on no branch yet. */
export interface MadeCommit extends Destination {
  id: ObjectId;
  /** Its first parent. */
  from: ObjectId;
}

export type PushResult =
  | { pushed: true; commit: ObjectId }
  | { pushed: false; reason: "moved"; tip: ObjectId | null }
  // The fork lacks more of the repository than one push can bring it.
  | { pushed: false; reason: "behind" }
  | { pushed: false; reason: "protected" | "workflow" | "permission" | "refused"; detail: string };

/** A repository's local cache, which fetches what it lacks. Close it when the job ends. */
export interface CachedRepository extends ObjectStore {
  /** The remote's current tip of a branch, or null if there is none. It costs no API call. */
  branchTip(branch: string): Promise<ObjectId | null>;
  /** Makes these commits and their history readable, in one fetch, or in none if they are here. */
  fetchCommits(ids: readonly ObjectId[]): Promise<void>;
  push(commit: NewCommit | MadeCommit): Promise<PushResult>;
  close(): Promise<void>;
}

export interface RepositoryKey {
  installationId: number;
  repositoryId: number;
}

/** The caches of all repositories: kept apart, bounded in size, and safe to share between processes. */
export interface RepositoryCaches {
  open(key: RepositoryKey, remote: Remote, signal?: AbortSignal): Promise<CachedRepository>;
  /** Without `repositoryId`, every cache of the installation. */
  remove(key: { installationId: number; repositoryId?: number }): Promise<void>;
  close(): Promise<void>;
}
