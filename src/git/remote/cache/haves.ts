import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import type { ObjectId } from "../../../engine/objects/store.js";
import type { CacheFolder, Lease } from "./folder.js";

export type LinkedType = "commit" | "tree";

/** The remote walks every tree that we name, while a commit costs it little. */
const KEPT: Record<LinkedType, number> = { commit: 128, tree: 32 };

const ids = z.array(z.string().regex(/^[0-9a-f]{40}$/));
const Haves = z.object({ commit: ids, tree: ids });

/** The commits and trees fetched last. Losing them costs bytes in the next fetch, and nothing else. */
export async function readHaves(folder: CacheFolder): Promise<Record<LinkedType, ObjectId[]>> {
  try {
    return Haves.parse(JSON.parse(await readFile(folder.havesFile, "utf8")));
  } catch {
    return { commit: [], tree: [] };
  }
}

export async function addHaves(folder: CacheFolder, lease: Lease, type: LinkedType, added: ObjectId[]): Promise<void> {
  const haves = await readHaves(folder);
  haves[type] = [...new Set([...added, ...haves[type]])].slice(0, KEPT[type]);
  const draft = join(lease.directory, "haves.json");
  await writeFile(draft, JSON.stringify(haves));
  await rename(draft, folder.havesFile);
}
