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
/** After so many entries in a row that another tree lacks, it is taken for that of another directory. */
const UNLIKE = 64;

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

export interface ParsedTree {
  data: Buffer;
  entries: readonly TreeEntry[];
}

/** Finds a tree's entries in another version of it, so that a large directory is decoded once and not three times. */
class EarlierVersion {
  #index = 0;
  #at = 0;

  constructor(
    readonly tree: ParsedTree,
    readonly idBytes: number,
  ) {}

  /** The next entry's length in bytes, if `data` has the same bytes at `at`; otherwise 0. */
  matchLength(data: Buffer, at: number): number {
    const own = this.tree.data;
    const start = this.#at;
    let length = 0;
    while (start + length < own.length && own[start + length] !== 0 && own[start + length] === data[at + length])
      length++;
    if (start + length >= own.length || own[start + length] !== 0) return 0;
    for (const end = length + 1 + this.idBytes; length < end; length++)
      if (own[start + length] !== data[at + length]) return 0;
    return length;
  }

  take(length: number): TreeEntry {
    this.#at += length;
    return this.tree.entries[this.#index++];
  }

  skipPast(entry: TreeEntry): void {
    const { data, entries } = this.tree;
    while (this.#index < entries.length && compareEntries(entries[this.#index], entry) <= 0) {
      this.take(data.indexOf(0, this.#at) + 1 + this.idBytes - this.#at);
    }
  }
}

/** `like` may be any tree. The entries that this one has in common with it are shared. */
export function parseTree(id: ObjectId, data: Buffer, like?: ParsedTree): TreeEntry[] {
  const idBytes = id.length / 2;
  let earlier = like && new EarlierVersion(like, idBytes);
  const entries: TreeEntry[] = [];
  let unshared = 0;
  for (let at = 0; at < data.length; ) {
    const shared = earlier?.matchLength(data, at);
    if (earlier && shared) {
      entries.push(earlier.take(shared));
      at += shared;
      unshared = 0;
      continue;
    }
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
    const entry = { name, mode: canonicalMode(mode), id: data.toString("hex", at + 1, end) };
    entries.push(entry);
    if (++unshared > UNLIKE) earlier = undefined;
    earlier?.skipPast(entry);
    at = end;
  }
  // A copy has none of the room that `push` leaves.
  return entries.slice();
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
