import { pathFromBytes, pathToBytes } from "./path.js";
import type { ObjectId } from "./store.js";
import { encodeTree, MODE, parseTree, sortEntries, type TreeEntry } from "./tree.js";

/** Where an entry starts in a tree's bytes. */
export type Offset = number;

const SPACE = 0x20;
const SLASH = 0x2f;
const DIGIT_ZERO = 0x30;
const DIGIT_FOUR = 0x34;
const SHORT_COPY = 96;
const HEX_DIGITS = Buffer.from("0123456789abcdef");
const MODES = new Set<number>(Object.values(MODE));

/** The digits of the id that is being spelled. */
const digits: number[] = [];

/** Only a directory's mode starts with a 4, and has five digits. */
export const isDirectoryAt = (data: Buffer, at: Offset): boolean => data[at] === DIGIT_FOUR;

export const nameStart = (data: Buffer, at: Offset): number => at + (data[at] === DIGIT_FOUR ? 6 : 7);

export function nameEnd(data: Buffer, at: Offset): number {
  while (data[at] !== 0) at++;
  return at;
}

export function modeAt(data: Buffer, at: Offset): number {
  let mode = 0;
  for (; data[at] !== SPACE; at++) mode = (mode << 3) | (data[at] - DIGIT_ZERO);
  return mode;
}

export function sameBytes(a: Buffer, aAt: number, b: Buffer, bAt: number, length: number): boolean {
  for (let index = 0; index < length; index++) if (a[aAt + index] !== b[bAt + index]) return false;
  return true;
}

/** Returns where the copy ends. Most are shorter than a call into the runtime is worth. */
function copy(source: Buffer, start: number, end: number, target: Buffer, at: number): number {
  if (end - start > SHORT_COPY) return at + source.copy(target, at, start, end);
  for (let from = start; from < end; from++) target[at++] = source[from];
  return at;
}

/** Orders two entries by name, as if a directory's ended in `ending`. In a tree, that is a slash. */
export function compareNames(a: Buffer, aAt: Offset, b: Buffer, bAt: Offset, ending = SLASH): number {
  const aEnding = a[aAt] === DIGIT_FOUR ? ending : 0;
  const bEnding = b[bAt] === DIGIT_FOUR ? ending : 0;
  let first = nameStart(a, aAt);
  let second = nameStart(b, bAt);
  for (; a[first] === b[second] && a[first] !== 0; first++) second++;
  return (a[first] || aEnding) - (b[second] || bEnding);
}

/** The number of a tree's entries, if it is just as git writes one today; otherwise -1. */
function countRegular(data: Buffer, idBytes: number): number {
  const { length } = data;
  let count = 0;
  let at = 0;
  for (let previous = 0; at < length; count++) {
    const start = nameStart(data, at);
    let end = at;
    let mode = 0;
    for (; end < start - 1 && data[end] >> 3 === DIGIT_ZERO >> 3; end++) mode = (mode << 3) | (data[end] & 7);
    if (end !== start - 1 || data[end++] !== SPACE || data[at] === DIGIT_ZERO || !MODES.has(mode)) return -1;
    while (end < length && data[end] !== 0 && data[end] !== SLASH) end++;
    if (end === start || data[end] !== 0 || compareNames(data, previous, data, at) > 0) return -1;
    previous = at;
    at = end + 1 + idBytes;
  }
  return at === length ? count : -1;
}

/**
 * A tree's entries in git's order and with git's five modes, left as bytes until one is asked for.
 * A large move reads tens of thousands of trees, and looks at few of their entries.
 */
export class Listing {
  static readonly EMPTY = new Listing(Buffer.alloc(0), 0, 0);

  #offsets: Offset[] | undefined;
  #entries: TreeEntry[] | undefined;

  constructor(
    readonly data: Buffer,
    readonly idBytes: number,
    readonly size: number,
  ) {}

  static read(id: ObjectId, data: Buffer): Listing {
    const idBytes = id.length >> 1;
    const size = countRegular(data, idBytes);
    // Otherwise it is corrupt, or some old tool wrote it.
    return size >= 0 ? new Listing(data, idBytes, size) : Listing.EMPTY.edited([], parseTree(id, data));
  }

  get offsets(): readonly Offset[] {
    if (this.#offsets) return this.#offsets;
    const offsets = new Array<Offset>(this.size);
    for (let index = 0, at = 0; index < this.size; index++, at = this.endOf(at)) offsets[index] = at;
    this.#offsets = offsets;
    return offsets;
  }

  get entries(): readonly TreeEntry[] {
    this.#entries ??= this.offsets.map((at) => this.entryAt(at));
    return this.#entries;
  }

  endOf(at: Offset): Offset {
    return nameEnd(this.data, at) + 1 + this.idBytes;
  }

  nameAt(at: Offset): string {
    const start = nameStart(this.data, at);
    const end = nameEnd(this.data, start);
    const name = this.data.toString(undefined, start, end);
    return name.includes("\ufffd") ? pathFromBytes(this.data.subarray(start, end)) : name;
  }

  /** Spelled here, since a call into the runtime costs more than forty digits do. */
  idAt(at: Offset): ObjectId {
    const { data, idBytes } = this;
    const start = nameEnd(data, at) + 1;
    if (digits.length > 2 * idBytes) digits.length = 0;
    for (let index = 0; index < idBytes; index++) {
      digits[2 * index] = HEX_DIGITS[data[start + index] >> 4];
      digits[2 * index + 1] = HEX_DIGITS[data[start + index] & 15];
    }
    return String.fromCharCode.apply(null, digits);
  }

  entryAt(at: Offset): TreeEntry {
    return { name: this.nameAt(at), mode: modeAt(this.data, at), id: this.idAt(at) };
  }

  /** The entry of this name, be it a file or a directory. */
  find(name: string): Offset | undefined {
    for (const mode of ["100644", "40000"]) {
      const wanted = pathToBytes(`${mode} ${name}\0`);
      const at = this.#placeOf(wanted, 0);
      if (at < this.data.length && compareNames(this.data, at, wanted, 0) === 0) return at;
    }
    return undefined;
  }

  entryNamed(name: string): TreeEntry | undefined {
    const at = this.find(name);
    return at === undefined ? undefined : this.entryAt(at);
  }

  /** Without some entries, and with others. What lies between them is copied as it is. */
  edited(dropped: readonly Offset[], added: readonly TreeEntry[]): Listing {
    const idBytes = added.length > 0 ? added[0].id.length >> 1 : this.idBytes;
    const size = this.size - dropped.length + added.length;
    const fresh = new Listing(encodeTree(sortEntries(added)), idBytes, added.length);
    if (size === added.length) return fresh;
    const gaps = dropped.toSorted((a, b) => b - a);
    const data = Buffer.allocUnsafe(
      gaps.reduce((sum, at) => sum - (this.endOf(at) - at), this.data.length + fresh.data.length),
    );
    for (let from = 0, next = 0, to = 0; to < data.length; ) {
      const place = next < fresh.data.length ? this.#placeOf(fresh.data, next) : this.data.length;
      while (gaps.length > 0 && gaps[gaps.length - 1] < place) {
        const gap = gaps.pop() as Offset;
        to = copy(this.data, from, gap, data, to);
        from = this.endOf(gap);
      }
      to = copy(this.data, from, place, data, to);
      from = place;
      const end = next < fresh.data.length ? fresh.endOf(next) : next;
      to = copy(fresh.data, next, end, data, to);
      next = end;
    }
    return new Listing(data, idBytes, size);
  }

  /** Where an entry of another tree is in this one, or would have to go. */
  #placeOf(other: Buffer, at: Offset): Offset {
    const { offsets } = this;
    let low = 0;
    for (let high = offsets.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (compareNames(this.data, offsets[middle], other, at) < 0) low = middle + 1;
      else high = middle;
    }
    return low < offsets.length ? offsets[low] : this.data.length;
  }
}
