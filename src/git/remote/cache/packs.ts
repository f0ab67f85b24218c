import { createHash, randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import type { GitObject } from "../../../engine/objects/store.js";
import { encodePack } from "../../pack.js";
import type { Backend } from "./backend.js";
import { namesIn, removeAll, statIfThere } from "./files.js";
import type { CacheFolder, Lease } from "./folder.js";
import { ifUnlocked } from "./lock.js";

/** An opened cache. */
export interface OpenCache {
  folder: CacheFolder;
  lease: Lease;
  backend: Backend;
}

interface PackFile {
  /** The path without ".pack" or ".idx". */
  stem: string;
  bytes: number;
}

/** Every look-up may search every pack, so more than this many are joined. */
export const MAX_PACKS = 32;

const HEADER_BYTES = 12;
const COUNT_OFFSET = 8;
const CHECKSUM_BYTES = 20;

const newName = (): string => `pack-${randomBytes(CHECKSUM_BYTES).toString("hex")}`;

/** Stores a pack whole or not at all. */
export async function addPack({ folder, lease, backend }: OpenCache, bytes: AsyncIterable<Buffer>): Promise<void> {
  const name = newName();
  const draft = join(lease.directory, name);
  try {
    await writeFile(`${draft}.pack`, bytes);
    await backend.indexPack(`${draft}.pack`);
    // Readers find a pack by its index, so that comes last.
    for (const ending of [".pack", ".idx"]) await rename(draft + ending, join(folder.packs, name + ending));
  } catch (error) {
    await removePack(draft);
    throw error;
  }
}

async function removePack(stem: string): Promise<void> {
  for (const ending of [".idx", ".pack"]) await removeAll(stem + ending);
}

/** The complete packs, smallest first. One that a killed process left without an index is removed. */
async function listPacks(folder: CacheFolder, names: readonly string[]): Promise<PackFile[]> {
  const packs: PackFile[] = [];
  for (const name of names.filter((name) => name.endsWith(".pack"))) {
    const stem = join(folder.packs, name.slice(0, -".pack".length));
    const stats = await statIfThere(`${stem}.pack`);
    if (!stats) continue;
    if (await statIfThere(`${stem}.idx`)) packs.push({ stem, bytes: stats.size });
    else if (Date.now() - stats.ctimeMs > folder.staleMs) await removePack(stem);
  }
  return packs.sort((a, b) => a.bytes - b.bytes);
}

/** A delta names its base by distance within its own pack, so the entries of several packs can simply be joined. */
async function* joined(packs: readonly PackFile[]): AsyncGenerator<Buffer> {
  const slice = (stem: string, start: number, end: number) => createReadStream(`${stem}.pack`, { start, end: end - 1 });
  const headers = await Promise.all(packs.map(({ stem }) => buffer(slice(stem, 0, HEADER_BYTES))));
  const count = headers.reduce((sum, header) => sum + header.readUInt32BE(COUNT_OFFSET), 0);
  const [header] = headers;
  header.writeUInt32BE(count, COUNT_OFFSET);
  const checksum = createHash("sha1").update(header);
  yield header;
  for (const { stem, bytes } of packs.filter((pack) => pack.bytes > HEADER_BYTES + CHECKSUM_BYTES)) {
    for await (const chunk of slice(stem, HEADER_BYTES, bytes - CHECKSUM_BYTES)) {
      checksum.update(chunk);
      yield chunk;
    }
  }
  yield checksum.digest();
}

/** The pack `bytes` with those of `objects` that it lacks: a server refuses one that has an object twice. */
export async function extendPack(
  { lease, backend }: OpenCache,
  bytes: Buffer,
  objects: readonly GitObject[],
): Promise<Buffer> {
  const [first, second] = [join(lease.directory, newName()), join(lease.directory, newName())];
  try {
    await writeFile(`${first}.pack`, bytes);
    await backend.indexPack(`${first}.pack`);
    const index = await readFile(`${first}.idx`);
    const lacking = objects.filter(({ id }) => !index.includes(Buffer.from(id, "hex")));
    if (lacking.length === 0) return bytes;
    const added = encodePack(lacking);
    await writeFile(`${second}.pack`, added);
    return await buffer(
      joined([
        { stem: first, bytes: bytes.length },
        { stem: second, bytes: added.length },
      ]),
    );
  } finally {
    for (const stem of [first, second]) await removePack(stem);
  }
}

/** Joins the small packs once there are too many. A large one is rewritten only when that at least doubles it. */
export async function joinSmallPacks(cache: OpenCache): Promise<void> {
  const { folder } = cache;
  if ((await namesIn(folder.packs)).length <= 2 * MAX_PACKS) return;
  await ifUnlocked(join(folder.path, "join"), folder, async () => {
    const packs = await listPacks(folder, await namesIn(folder.packs));
    if (packs.length <= MAX_PACKS) return;
    const chosen = packs.splice(0, packs.length - MAX_PACKS / 2);
    let bytes = chosen.reduce((sum, pack) => sum + pack.bytes, 0);
    for (const pack of packs) {
      if (pack.bytes > bytes) break;
      chosen.push(pack);
      bytes += pack.bytes;
    }
    await addPack(cache, joined(chosen));
    for (const { stem } of chosen) await removePack(stem);
  });
}
