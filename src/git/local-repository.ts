import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";
import { GitStore } from "./git-store.js";
import { encodePack } from "./pack.js";
import { runGit } from "./run-git.js";

/** A checkout or a bare repository on this machine. */
export interface LocalRepository {
  store: ObjectStore;
  /** Rejects, naming the revision, if it is not a commit here. */
  resolveCommit(revision: string): Promise<ObjectId>;
  write(objects: readonly GitObject[]): Promise<void>;
  close(): Promise<void>;
}

async function shallowCommits(directory: string): Promise<Set<ObjectId> | undefined> {
  const answer = await runGit(["rev-parse", "--is-shallow-repository", "--git-path", "shallow"], { directory });
  const [shallow, file] = answer.toString().split("\n");
  if (shallow !== "true") return undefined;
  return new Set((await readFile(resolve(directory, file), "latin1")).split("\n").filter(Boolean));
}

export async function openLocalRepository(directory: string): Promise<LocalRepository> {
  const store = new GitStore({ directory }, await shallowCommits(directory));
  return {
    store,
    async resolveCommit(revision) {
      // Peeled in a second step, since a suffix would change the meaning of a search such as ":/text".
      const [named] = /^$|[\r\n\0]/.test(revision) ? [] : await store.lookUp([revision]);
      const [commit] = named?.type === "tag" ? await store.lookUp([`${named.id}^{commit}`]) : [named];
      if (commit?.type !== "commit") throw new Error(`"${revision}" is not a commit in this repository`);
      return commit.id;
    },
    async write(objects) {
      if (objects.length > 0) await runGit(["unpack-objects", "-q"], { directory, input: encodePack(objects) });
    },
    close: () => store.close(),
  };
}
