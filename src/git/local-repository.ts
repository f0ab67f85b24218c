import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";
import { GitStore } from "./git-store.js";
import { runGit } from "./run-git.js";

/** A checkout or a bare repository on this machine. */
export interface LocalRepository {
  store: ObjectStore;
  /** Rejects, naming the revision, if it is not a commit here. */
  resolveCommit(revision: string): Promise<ObjectId>;
  write(objects: readonly GitObject[]): Promise<void>;
  close(): Promise<void>;
}

/** Where git lists a shallow clone's oldest commits. In the two plain layouts that is known without starting git. */
async function shallowFile(directory: string): Promise<string> {
  const redirected = process.env.GIT_DIR ?? process.env.GIT_COMMON_DIR ?? process.env.GIT_SHALLOW_FILE;
  const isPlain = (gitDirectory: string): boolean =>
    ["HEAD", "objects", "refs"].every((name) => existsSync(resolve(gitDirectory, name)));
  const dotGit = resolve(directory, ".git");
  const gitDirectory = existsSync(dotGit) ? dotGit : directory;
  if (redirected === undefined && isPlain(gitDirectory)) return resolve(gitDirectory, "shallow");
  return resolve(directory, (await runGit(["rev-parse", "--git-path", "shallow"], { directory })).toString().trimEnd());
}

async function shallowCommits(directory: string): Promise<Set<ObjectId> | undefined> {
  const file = await shallowFile(directory);
  return existsSync(file) ? new Set(readFileSync(file, "latin1").split("\n").filter(Boolean)) : undefined;
}

function notACommit(revision: string): never {
  throw new Error(`"${revision}" is not a commit in this repository`);
}

async function openWithGit(directory: string): Promise<LocalRepository> {
  const store = new GitStore({ directory });
  // A git that is too old fails this look-up. Asking for its version first would cost every run a process.
  const [shallow, started] = await Promise.allSettled([shallowCommits(directory), store.lookUp(["HEAD"])]);
  if (shallow.status === "rejected" || started.status === "rejected") await store.close();
  if (shallow.status === "rejected") throw shallow.reason;
  if (started.status === "rejected") throw started.reason;
  store.shallowCommits = shallow.value;
  return {
    store,
    async resolveCommit(revision) {
      // Peeled in a second step, since a suffix would change the meaning of a search such as ":/text".
      const [named] = /^$|[\r\n\0]/.test(revision) ? [] : await store.lookUp([revision]);
      const [commit] = named?.type === "tag" ? await store.lookUp([`${named.id}^{commit}`]) : [named];
      return commit?.type === "commit" ? commit.id : notACommit(revision);
    },
    async write(objects) {
      const { encodePack } = await import("./pack.js");
      if (objects.length > 0) await runGit(["unpack-objects", "-q"], { directory, input: encodePack(objects) });
    },
    close: () => store.close(),
  };
}

async function openWithoutGit(directory: string): Promise<LocalRepository> {
  const { openIsomorphicStore } = await import("./isomorphic-repository.js");
  const store = openIsomorphicStore(directory);
  return {
    store,
    resolveCommit: async (revision) => (await store.resolveCommit(revision)) ?? notACommit(revision),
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
