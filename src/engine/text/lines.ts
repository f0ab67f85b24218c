/** How much of a file git looks at to call it binary. */
const SNIFFED_BYTES = 8000;

export function isBinary(data: Buffer): boolean {
  const nul = data.indexOf(0);
  return nul >= 0 && nul < SNIFFED_BYTES;
}

/** Numbers the lines of several files, so that equal lines, line ending included, get equal numbers. */
export class LineTable {
  /** The bytes of each numbered line, one character for each. */
  readonly lines: string[] = [];
  readonly #numbers = new Map<string, number>();

  number(data: Buffer): Int32Array {
    const text = data.toString("latin1");
    const numbers: number[] = [];
    for (let start = 0; start < text.length; ) {
      const end = text.indexOf("\n", start) + 1 || text.length;
      const line = text.slice(start, end);
      let number = this.#numbers.get(line);
      if (number === undefined) {
        number = this.lines.push(line) - 1;
        this.#numbers.set(line, number);
      }
      numbers.push(number);
      start = end;
    }
    return new Int32Array(numbers);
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
