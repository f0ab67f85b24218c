/** How much of a file git looks at to call it binary. */
const SNIFFED_BYTES = 8000;

export function isBinary(data: Buffer): boolean {
  const nul = data.indexOf(0);
  return nul >= 0 && nul < SNIFFED_BYTES;
}

export const LF = 0x0a;
const FIRST_SLOTS = 512;

/** Each line with its ending, as a byte string. */
export function splitLines(data: Buffer): string[] {
  const text = data.toString("latin1");
  const lines: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
  }
  return lines;
}

/**
 * Numbers the lines of several files, so that equal lines, line ending included, get equal numbers.
 * It keeps its own hash table of byte ranges, since making a string of each line costs more than the diff does.
 */
export class LineTable {
  readonly #sources: Buffer[] = [];
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #hashes: number[] = [];
  /** A line's number plus one, at the first free place from its hash on. */
  #slots = new Int32Array(FIRST_SLOTS);

  get size(): number {
    return this.#sources.length;
  }

  /** The bytes of a numbered line. */
  line(number: number): Buffer {
    return this.#sources[number].subarray(this.#starts[number], this.#ends[number]);
  }

  lengthOf(number: number): number {
    return this.#ends[number] - this.#starts[number];
  }

  number(data: Buffer): Int32Array {
    const numbers: number[] = [];
    for (let start = 0; start < data.length; ) {
      let end = start;
      let hash = 0;
      for (let byte = 0; byte !== LF && end < data.length; hash = Math.imul(hash ^ byte, 0x01000193))
        byte = data[end++];
      numbers.push(this.#find(data, start, end, (hash ^ (hash >>> 15)) & 0x3fffffff));
      start = end;
    }
    return new Int32Array(numbers);
  }

  #find(data: Buffer, start: number, end: number, hash: number): number {
    const mask = this.#slots.length - 1;
    let slot = hash & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = this.#slots[slot] - 1;
      if (this.#hashes[number] !== hash || this.lengthOf(number) !== end - start) continue;
      const source = this.#sources[number];
      const offset = this.#starts[number] - start;
      let at = start;
      while (at < end && data[at] === source[at + offset]) at++;
      if (at === end) return number;
    }
    this.#slots[slot] = this.#sources.push(data);
    this.#starts.push(start);
    this.#ends.push(end);
    this.#hashes.push(hash);
    if (2 * this.size > mask) this.#grow();
    return this.size - 1;
  }

  #grow(): void {
    const slots = new Int32Array(4 * this.#slots.length);
    const mask = slots.length - 1;
    for (let number = 0; number < this.size; number++) {
      let slot = this.#hashes[number] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number + 1;
    }
    this.#slots = slots;
  }
}

/** One file of a diff: its numbered lines, and a 1 for each that the other file does not share. */
export interface MarkedLines {
  readonly lines: Int32Array;
  readonly changed: Uint8Array;
}

/** A view of some lines: marks made in it are made in the whole. */
export function slice({ lines, changed }: MarkedLines, start: number, end: number): MarkedLines {
  return { lines: lines.subarray(start, end), changed: changed.subarray(start, end) };
}

/** Half-open ranges of lines, one in each file. */
export interface Region {
  aStart: number;
  aEnd: number;
  bStart: number;
  bEnd: number;
}
