import { PreviewError } from "../errors.js";
import { comparePaths, pathFromBytes, pathToBytes } from "./path.js";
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

/** An executable is of one type with a plain file. */
export const typeOf = (mode: number): number => mode & TYPE_BITS;

export const sameType = (a: Version, b: Version): boolean => typeOf(a.mode) === typeOf(b.mode);

/** Two absent versions are the same too. */
export const sameVersion = (a: Version | undefined, b: Version | undefined): boolean =>
  a === b || (a !== undefined && b !== undefined && a.id === b.id && a.mode === b.mode);

/** Old trees hold modes such as 100664, which git reads as one of its five. */
function canonicalMode(mode: number): number {
  const type = typeOf(mode);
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

const MODE_LABELS = new Map<number, string>(Object.values(MODE).map((mode) => [mode, `${mode.toString(8)} `]));

/** Git sorts a directory as if its name ended in a slash. */
const codeAt = ({ name, mode }: TreeEntry, at: number): number =>
  at < name.length ? name.charCodeAt(at) : mode === MODE.directory ? SLASH : 0;

export function compareEntries(a: TreeEntry, b: TreeEntry): number {
  const shorter = Math.min(a.name.length, b.name.length);
  let at = 0;
  while (at < shorter && a.name.charCodeAt(at) === b.name.charCodeAt(at)) at++;
  const first = codeAt(a, at);
  const second = codeAt(b, at);
  return first < 0x80 || second < 0x80 ? first - second : comparePaths(a.name, b.name);
}

export const sortEntries = (entries: readonly TreeEntry[]): TreeEntry[] => entries.toSorted(compareEntries);

/** The entries must be in the order that `sortEntries` gives. */
export function encodeTree(sorted: readonly TreeEntry[]): Buffer {
  // One call each for all the labels and all the ids: a call costs more than an entry's bytes do.
  const labels = pathToBytes(sorted.map(({ mode, name }) => `${MODE_LABELS.get(mode)}${name}\0`).join(""));
  const ids = Buffer.from(sorted.map(({ id }) => id).join(""), "hex");
  const idBytes = ids.length / sorted.length;
  const data = Buffer.allocUnsafe(labels.length + ids.length);
  for (let label = 0, id = 0; label < labels.length; label++) {
    data[label + id] = labels[label];
    if (labels[label] === 0) for (const end = id + idBytes; id < end; id++) data[label + id + 1] = ids[id];
  }
  return data;
}
