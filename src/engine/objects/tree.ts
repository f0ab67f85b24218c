import { PreviewError } from "../errors.js";
import { byteString, pathFromBytes } from "./path.js";
import type { ObjectId } from "./store.js";

export const MODE = {
  directory: 0o040000,
  file: 0o100644,
  executable: 0o100755,
  symlink: 0o120000,
  submodule: 0o160000,
} as const;

/** What a path holds in one tree. */
export interface Version {
  readonly mode: number;
  readonly id: ObjectId;
}

export interface TreeEntry extends Version {
  readonly name: string;
}

const TYPE_BITS = 0o170000;
const SPACE = 0x20;
const SLASH = 0x2f;
const DIGIT_ZERO = 0x30;

export const isDirectory = (version: Version | undefined): boolean => version?.mode === MODE.directory;

export const isRegular = (version: Version): boolean => version.mode === MODE.file || version.mode === MODE.executable;

export const sameType = (a: Version, b: Version): boolean => (a.mode & TYPE_BITS) === (b.mode & TYPE_BITS);

/** Two absent versions are the same too. */
export const sameVersion = (a: Version | undefined, b: Version | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && a.id === b.id && a.mode === b.mode);

/** Old trees hold modes such as 100664, which git reads as one of its five. */
function canonicalMode(mode: number): number {
  const type = mode & TYPE_BITS;
  if (type === 0o100000) return mode & 0o100 ? MODE.executable : MODE.file;
  return type === MODE.directory || type === MODE.symlink ? type : MODE.submodule;
}

function corrupt(id: ObjectId, cause: string): PreviewError {
  return new PreviewError("corrupt-object", `the tree ${id} is corrupt: ${cause}`);
}

export function parseTree(id: ObjectId, data: Buffer): TreeEntry[] {
  const idBytes = id.length / 2;
  const entries: TreeEntry[] = [];
  for (let at = 0; at < data.length; ) {
    const modeStart = at;
    let mode = 0;
    for (; data[at] >= DIGIT_ZERO && data[at] < DIGIT_ZERO + 8; at++) mode = (mode << 3) | (data[at] - DIGIT_ZERO);
    if (at === modeStart || data[at] !== SPACE) throw corrupt(id, "an entry has no mode");
    const nameStart = ++at;
    let bits = 0;
    for (; data[at] > 0; at++) {
      if (data[at] === SLASH) throw corrupt(id, "a name holds a slash");
      bits |= data[at];
    }
    const end = at + 1 + idBytes;
    if (end > data.length) throw corrupt(id, "its last entry is cut off");
    if (at === nameStart) throw corrupt(id, "an entry has no name");
    const name = bits < 0x80 ? data.toString("latin1", nameStart, at) : pathFromBytes(data.subarray(nameStart, at));
    entries.push({ name, mode: canonicalMode(mode), id: data.toString("hex", at + 1, end) });
    at = end;
  }
  return entries;
}

export function encodeTree(entries: readonly TreeEntry[]): Buffer {
  let size = 0;
  const rows = entries.map(({ name, mode, id }) => {
    const bytes = byteString(name);
    const label = `${mode.toString(8)} ${bytes}\0`;
    size += label.length + id.length / 2;
    // Git sorts a directory as if its name ended in a slash.
    return { key: mode === MODE.directory ? `${bytes}/` : bytes, label, id };
  });
  rows.sort((a, b) => (a.key < b.key ? -1 : 1));
  const data = Buffer.allocUnsafe(size);
  let at = 0;
  for (const { label, id } of rows) {
    at += data.write(label, at, "latin1");
    at += data.write(id, at, "hex");
  }
  return data;
}
