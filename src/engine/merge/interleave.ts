import { compareNames, type Listing, nameEnd, nameStart, type Offset, sameBytes } from "../objects/listing.js";

/** The offset of an entry that a listing lacks. */
export const ABSENT = -1;

const SLASH = 0x2f;

/** Hands out one listing's entries by name, while several are read side by side. */
class Cursor {
  at: Offset = 0;
  /** Directories taken ahead of their place. */
  #taken: Set<Offset> | undefined;

  constructor(readonly listing: Listing) {}

  get isDone(): boolean {
    return this.at === this.listing.data.length;
  }

  skip(length: number): void {
    this.at += length;
    while (this.#taken?.has(this.at)) this.at = this.listing.endOf(this.at);
  }

  /** Takes the entry whose name is these bytes of another listing. */
  take(name: Buffer, start: number, length: number): Offset {
    const { data, idBytes } = this.listing;
    // A directory "a" is stored after "a.txt", as if it were "a/".
    for (let at = this.at; at < data.length; at = this.listing.endOf(at)) {
      const own = nameStart(data, at);
      if (!sameBytes(data, own, name, start, length) || data[own + length] > SLASH) break;
      if (data[own + length] !== 0) continue;
      if (at === this.at) this.skip(own + length + 1 + idBytes - at);
      else this.#taken = (this.#taken ?? new Set()).add(at);
      return at;
    }
    return ABSENT;
  }
}

function earlier(a: Cursor, b: Cursor): Cursor {
  if (a === b || b.isDone) return a;
  return a.isDone || compareNames(b.listing.data, b.at, a.listing.data, a.at, 0) < 0 ? b : a;
}

/** Whether two cursors' next entries are the same bytes. */
const agree = (a: Cursor, b: Cursor, length: number): boolean =>
  a === b || (!b.isDone && sameBytes(a.listing.data, a.at, b.listing.data, b.at, length));

/**
 * Reads three versions of a directory side by side. It puts in `met` the three offsets of each name whose entries
 * may differ, in git's order, and returns the number of the other names.
 */
export function interleave(ancestor: Listing, ours: Listing, theirs: Listing, met: Offset[]): number {
  const old = new Cursor(ancestor);
  // A parent that left the directory alone needs no comparing.
  const our = ours === ancestor ? old : new Cursor(ours);
  const their = theirs === ancestor ? old : new Cursor(theirs);
  for (let equal = 0; ; ) {
    const length = old.isDone ? 0 : ancestor.endOf(old.at) - old.at;
    if (length > 0 && agree(old, our, length) && agree(old, their, length)) {
      old.skip(length);
      if (our !== old) our.skip(length);
      if (their !== old) their.skip(length);
      equal++;
      continue;
    }
    const first = earlier(earlier(old, our), their);
    if (first.isDone) return equal;
    const { data } = first.listing;
    const start = nameStart(data, first.at);
    const size = nameEnd(data, start) - start;
    const at = old.take(data, start, size);
    met.push(at, our === old ? at : our.take(data, start, size), their === old ? at : their.take(data, start, size));
  }
}
