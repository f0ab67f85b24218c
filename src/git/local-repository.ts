import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";
import { type GitDirectories, refuseSeveralHeads, shallowCommitsIn, withGrafts } from "./git-directory.js";
import { GitStore } from "./git-store.js";
import { fetchingInBatches, isPartialClone } from "./partial-clone.js";
import { runGit } from "./run-git.js";

/** A checkout or a bare repository on this machine. */
export interface LocalRepository {
  store: ObjectStore;
  /** Rejects, naming the revision, if it is not a commit here. */
  resolveCommit(revision: string): Promise<ObjectId>;
  write(objects: readonly GitObject[]): Promise<void>;
  close(): Promise<void>;
}

/** In the two plain layouts these are known without starting git. */
async function findDirectories(directory: string): Promise<GitDirectories> {
  const redirected = process.env.GIT_DIR ?? process.env.GIT_COMMON_DIR;
  const isPlain = (gitDirectory: string): boolean =>
    ["HEAD", "objects", "refs"].every((name) => existsSync(resolve(gitDirectory, name)));
  const dotGit = resolve(directory, ".git");
  const plain = existsSync(dotGit) ? dotGit : resolve(directory);
  if (redirected === undefined && isPlain(plain)) return { own: plain, common: plain };
  const ask = async (flag: string): Promise<string> =>
    (await runGit(["rev-parse", "--path-format=absolute", flag], { directory })).toString().replace(/\n$/, "");
  const [own, common] = await Promise.all([ask("--git-dir"), ask("--git-common-dir")]);
  return { own, common };
}

function notACommit(revision: string): never {
  throw new Error(`"${revision}" is not a commit in this repository`);
}

async function openWithGit(directory: string): Promise<LocalRepository> {
  const store = new GitStore({ directory });
  // A git that is too old fails this look-up. Asking for its version first would cost every run a process.
  const [found, started] = await Promise.allSettled([findDirectories(directory), store.lookUp(["HEAD"])]);
  if (found.status === "rejected" || started.status === "rejected") await store.close();
  if (found.status === "rejected") throw found.reason;
  if (started.status === "rejected") throw started.reason;
  const directories = found.value;
  store.shallowCommits = shallowCommitsIn(directories);
  const batched = isPartialClone(directories) ? await fetchingInBatches(store, directory) : store;
  return {
    store: withGrafts(batched, directories),
    async resolveCommit(revision) {
      refuseSeveralHeads(revision, directories);
      // Peeled in a second step, since a suffix would change the meaning of a search such as ":/text".
      const [named] = /^$|[\r\n\0]/.test(revision) ? [] : await store.lookUp([revision]);
      const [commit] = named?.type === "tag" ? await store.lookUp([`${named.id}^{commit}`]) : [named];
      return commit?.type === "commit" ? commit.id : notACommit(revision);
    },
    async write(objects) {
      if (objects.length === 0) return;
      const { encodePack } = await import("./pack.js");
      await runGit(["unpack-objects", "-q"], { directory, input: encodePack(objects) });
    },
    close: () => store.close(),
  };
}

async function openWithoutGit(directory: string): Promise<LocalRepository> {
  const { openIsomorphicStore } = await import("./isomorphic-repository.js");
  const { store, directories } = openIsomorphicStore(directory);
  return {
    store: withGrafts(store, directories),
    async resolveCommit(revision) {
      refuseSeveralHeads(revision, directories);
      return (await store.resolveCommit(revision)) ?? notACommit(revision);
    },
    write: (objects) => store.write(objects),
    close: () => store.close(),
  };
}

/** Reads through the git program, or through isomorphic-git where PATH has no git that is new enough. */
export async function openLocalRepository(directory: string): Promise<LocalRepository> {
  try {
    return await openWithGit(directory);
  } catch (error) {
    const { hasUsableGit } = await import("./has-git.js");
    if (await hasUsableGit()) throw error;
    return openWithoutGit(directory);
  }
}
