import { LF } from "./lines.js";

const FIRST_SLOTS = 512;

/** Four bytes at a time: a loop over single bytes takes four times as long. */
function hashOf(bytes: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ bytes.getInt32(at, true), 0x2c1b3c6d);
  for (; at < end; at++) hash = Math.imul(hash ^ bytes.getUint8(at), 0x2c1b3c6d);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/**
 * Numbers the lines of several files, so that equal lines, line ending included, get equal numbers.
 * It keeps its own hash table of byte ranges, since making a string of each line costs more than the diff does.
 */
export class LineTable {
  readonly #sources: DataView[] = [];
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #hashes: number[] = [];
  /** A line's number plus one, at the first free place from its hash on. */
  #slots = new Int32Array(FIRST_SLOTS);
  /** The numbers of the first file, whose lines the others mostly repeat in the same order. */
  #model: readonly number[] = [];
  /** For each of the first file's numbers, the line that had it first. */
  readonly #firstLines: number[] = [];

  get size(): number {
    return this.#sources.length;
  }

  /** The bytes of a numbered line. */
  line(number: number): Buffer {
    const { buffer, byteOffset } = this.#sources[number];
    return Buffer.from(buffer, byteOffset + this.#starts[number], this.lengthOf(number));
  }

  lengthOf(number: number): number {
    return this.#ends[number] - this.#starts[number];
  }

  number(data: Buffer): Int32Array {
    const bytes = new DataView(data.buffer, data.byteOffset, data.length);
    const model = this.#model;
    const numbers: number[] = [];
    for (let start = 0, expected = 0; start < data.length; start += this.lengthOf(numbers[numbers.length - 1])) {
      // The model's last line may lack its ending, and so be only the start of this one.
      if (expected + 1 < model.length && this.#isAt(model[expected], bytes, start)) {
        numbers.push(model[expected++]);
        continue;
      }
      const number = this.#find(bytes, start, data.indexOf(LF, start) + 1 || data.length);
      if (model.length === 0 && number === this.#firstLines.length) this.#firstLines.push(numbers.length);
      else if (model.length > 0 && number < this.#firstLines.length) expected = this.#firstLines[number] + 1;
      numbers.push(number);
    }
    if (model.length === 0) this.#model = numbers;
    return new Int32Array(numbers);
  }

  #isAt(number: number, bytes: DataView, start: number): boolean {
    const source = this.#sources[number];
    const offset = this.#starts[number] - start;
    const end = start + this.lengthOf(number);
    if (end > bytes.byteLength) return false;
    let at = start;
    while (at + 4 <= end && bytes.getInt32(at, true) === source.getInt32(at + offset, true)) at += 4;
    while (at < end && bytes.getUint8(at) === source.getUint8(at + offset)) at++;
    return at === end;
  }

  #find(bytes: DataView, start: number, end: number): number {
    const hash = hashOf(bytes, start, end);
    const mask = this.#slots.length - 1;
    let slot = hash & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = this.#slots[slot] - 1;
      if (this.#hashes[number] === hash && this.lengthOf(number) === end - start && this.#isAt(number, bytes, start))
        return number;
    }
    this.#slots[slot] = this.#sources.push(bytes);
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
