/** How much of a file git looks at to call it binary. */
const SNIFFED_BYTES = 8000;

export function isBinary(data: Buffer): boolean {
  const nul = data.indexOf(0);
  return nul >= 0 && nul < SNIFFED_BYTES;
}

export const LF = 0x0a;

/** Each line with its ending, as a byte string. */
export const splitLines = (data: Buffer): string[] => linesOf(data.toString("latin1"));

/** Each line with its ending. Splitting by a pattern takes ten times as long. */
export function linesOf(text: string): string[] {
  const lines: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
  }
  return lines;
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
