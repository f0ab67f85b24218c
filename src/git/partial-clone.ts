import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { ObjectId, ObjectStore, ObjectType } from "../engine/objects/store.js";
import { extendStore } from "./extend-store.js";
import type { GitDirectories } from "./git-directory.js";
import { tryGit } from "./run-git.js";

export function isPartialClone({ common }: GitDirectories): boolean {
  const packs = join(common, "objects", "pack");
  return existsSync(packs) && readdirSync(packs).some((name) => name.endsWith(".promisor"));
}

/** Left to itself, `git cat-file` asks the remote for each missing object on its own. */
export async function fetchingInBatches(store: ObjectStore, directory: string): Promise<ObjectStore> {
  const filters = await tryGit(["config", "--get-regexp", "^remote\\..*\\.partialclonefilter$"], { directory });
  const lacksTrees = /tree|sparse|object/.test(filters.stdout.toString().replace(/^\S+/gm, ""));
  const asked = new Map<ObjectId, Promise<unknown>>();

  /** Announced, and taken along when something else has to be fetched. */
  const expected = new Set<ObjectId>();
  const mayLack = (type: ObjectType): boolean => type === "blob" || (type === "tree" && lacksTrees);

  async function fetch(ids: readonly ObjectId[]): Promise<void> {
    const isUnknown = (id: ObjectId): boolean => !asked.has(id);
    const unknown = ids.some(isUnknown) ? [...new Set([...ids, ...expected])].filter(isUnknown) : [];
    if (unknown.length > 1) {
      expected.clear();
      // Before it packs, git fetches all that it lacks in one request. A failure is left for the read to report.
      const packing = tryGit(["pack-objects", "-q", "--stdout", "--incremental", "--window=0", "--compression=0"], {
        directory,
        input: `${unknown.join("\n")}\n`,
        discardOutput: true,
      });
      for (const id of unknown) asked.set(id, packing);
    }
    await Promise.all(new Set(ids.map((id) => asked.get(id))));
  }

  return extendStore(store, {
    async prefetch(type, ids) {
      if (mayLack(type)) for (const id of ids) expected.add(id);
    },
    async read(type, ids) {
      if (mayLack(type)) await fetch(ids);
      return store.read(type, ids);
    },
  });
}
