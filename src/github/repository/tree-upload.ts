import { isUtf8 } from "node:buffer";
import type { Octokit, RestEndpointMethodTypes } from "@octokit/rest";
import { joinPath, type Path } from "../../engine/objects/path.js";
import type { GitObject, ObjectId, ObjectStore } from "../../engine/objects/store.js";
import { isDirectory, MODE, parseTree, sameVersion, type Version } from "../../engine/objects/tree.js";
import type { RepositoryApi } from "../client/repository-api.js";

type Entry = RestEndpointMethodTypes["git"]["createTree"]["parameters"]["tree"][number];
export type WritingClient = Pick<RepositoryApi, "where"> & { octokit: Octokit };

/** GitHub states no limit, but times out on a large request. */
const BATCH_ENTRIES = 100;
const BATCH_BYTES = 2 ** 20;

interface ChangedEntry extends Version {
  path: Path;
}

/** How one of GitHub's trees becomes the new one. */
interface Difference {
  base: ObjectId;
  /** Files that are in the way of a directory, or the other way round. */
  cleared: ChangedEntry[];
  written: ChangedEntry[];
  deleted: ChangedEntry[];
}

/** What GitHub lacks, by id. */
type Made = ReadonlyMap<ObjectId, Buffer>;

export const madeOf = (objects: readonly GitObject[]): Made => new Map(objects.map(({ id, data }) => [id, data]));

/** The entries of a tree that is made or stored, by name. */
export async function readTree(store: ObjectStore, made: Made, id: ObjectId): Promise<Map<string, Version>> {
  const entries = parseTree(id, made.get(id) ?? (await store.read("tree", [id]))[0]);
  return new Map(entries.map((entry) => [entry.name, entry]));
}

async function differenceFrom(store: ObjectStore, made: Made, base: ObjectId, tree: ObjectId): Promise<Difference> {
  const difference: Difference = { base, cleared: [], written: [], deleted: [] };
  // The API deletes only files.
  async function remove(path: Path, old: Version, into: ChangedEntry[]): Promise<void> {
    if (!isDirectory(old)) into.push({ ...old, path });
    else
      for (const [name, inner] of await readTree(store, made, old.id)) await remove(joinPath(path, name), inner, into);
  }
  async function compare(directory: Path, oldTree: ObjectId | undefined, newTree: ObjectId): Promise<void> {
    const before = oldTree ? await readTree(store, made, oldTree) : new Map<string, Version>();
    const after = await readTree(store, made, newTree);
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const [path, old, now] = [joinPath(directory, name), before.get(name), after.get(name)];
      if (sameVersion(old, now)) continue;
      if (old && !now) await remove(path, old, difference.deleted);
      if (!now) continue;
      if (old && isDirectory(old) !== isDirectory(now)) await remove(path, old, difference.cleared);
      if (isDirectory(now) && made.has(now.id)) await compare(path, isDirectory(old) ? old?.id : undefined, now.id);
      else difference.written.push({ ...now, path });
    }
  }
  await compare("", base, tree);
  return difference;
}

function entryOf({ path, mode }: ChangedEntry, sha: ObjectId | null): Entry {
  const type = mode === MODE.directory ? "tree" : mode === MODE.submodule ? "commit" : "blob";
  return { path, type, mode: mode.toString(8).padStart(6, "0") as Entry["mode"], sha };
}

/** Text travels inside the tree's request, since each request that creates something is rationed. */
async function writtenEntry({ octokit, where }: WritingClient, made: Made, change: ChangedEntry): Promise<Entry> {
  const content = made.get(change.id);
  if (content?.length && content.length <= BATCH_BYTES && isUtf8(content) && !content.includes(0)) {
    return { ...entryOf(change, null), sha: undefined, content: content.toString() };
  }
  if (content) await octokit.rest.git.createBlob({ ...where, content: content.toString("base64"), encoding: "base64" });
  return entryOf(change, change.id);
}

function* inBatches(entries: readonly Entry[]): Generator<Entry[]> {
  let [batch, bytes]: [Entry[], number] = [[], 0];
  for (const entry of entries) {
    const size = Buffer.byteLength(entry.content ?? "");
    if (batch.length === BATCH_ENTRIES || bytes + size > BATCH_BYTES) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(entry);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

/**
 * Rebuilds `tree` on GitHub as changes to the nearest of `bases`, which are trees that GitHub has.
 * Resolves to the id of what GitHub has made of them.
 */
export async function uploadTree(
  client: WritingClient,
  store: ObjectStore,
  { tree, objects }: { tree: ObjectId; objects: readonly GitObject[] },
  bases: readonly ObjectId[],
): Promise<ObjectId> {
  const made = madeOf(objects);
  if (!made.has(tree)) return tree;
  const size = ({ cleared, written, deleted }: Difference): number => cleared.length + written.length + deleted.length;
  const differences = await Promise.all(bases.map((base) => differenceFrom(store, made, base, tree)));
  const [{ base, cleared, written, deleted }] = differences.sort((a, b) => size(a) - size(b));

  const deletions = (changes: ChangedEntry[]): Entry[] => changes.map((change) => entryOf(change, null));
  const entries: Entry[] = [];
  for (const change of written) entries.push(await writtenEntry(client, made, change));
  let id = base;
  for (const batch of [...inBatches(deletions(cleared)), ...inBatches([...entries, ...deletions(deleted)])]) {
    id = (await client.octokit.rest.git.createTree({ ...client.where, base_tree: id, tree: batch })).data.sha;
  }
  return id;
}
