import { RecentCache } from "../../objects/recent-cache.js";
import type { ObjectId } from "../../objects/store.js";
import type { Workspace } from "../../objects/workspace.js";
import { isBinary } from "../../text/lines.js";

/** A text as sets of hashes, sorted. Layout and punctuation leave no trace in the words, nor spacing in the lines. */
export interface Words {
  words: Int32Array;
  lines: Int32Array;
}

/** The start of a file says enough about what it is. */
const READ_BYTES = 256 * 1024;
const SEED = 0x811c9dc5 | 0;
const PRIME = 0x01000193;
/** Small integers are the fastest map keys. */
const HASH_MASK = 0x3fffffff;
const LF = 0x0a;
const SPACE = 0x20;

const IS_WORD_BYTE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= 0x80 || /\w/.test(String.fromCharCode(byte))),
);

function distinct(hashes: readonly number[]): Int32Array {
  const sorted = new Int32Array(hashes).sort();
  let count = 0;
  for (let at = 0; at < sorted.length; at++)
    if (at === 0 || sorted[at] !== sorted[count - 1]) sorted[count++] = sorted[at];
  return sorted.slice(0, count);
}

/** Leaves out the words of any line whose hash is in `skippedLines`. */
export function wordsOf(data: Buffer, skippedLines?: ReadonlySet<number>): Words {
  const words: number[] = [];
  const lines: number[] = [];
  const end = isBinary(data) ? 0 : Math.min(data.length, READ_BYTES);
  let word = SEED;
  let line = SEED;
  let lineStart = 0;
  for (let at = 0; at <= end; at++) {
    const byte = at < end ? data[at] : LF;
    if (byte > SPACE) line = Math.imul(line ^ byte, PRIME);
    if (IS_WORD_BYTE[byte]) {
      word = Math.imul(word ^ byte, PRIME);
      continue;
    }
    if (word !== SEED) words.push(word & HASH_MASK);
    word = SEED;
    if (byte !== LF) continue;
    if (skippedLines?.has(line & HASH_MASK)) words.length = lineStart;
    else if (words.length > lineStart) lines.push(line & HASH_MASK);
    lineStart = words.length;
    line = SEED;
  }
  return { words: distinct(words), lines: distinct(lines) };
}

const newCache = (): RecentCache<ObjectId, Words> =>
  new RecentCache(4_000_000, ({ words, lines }) => words.length + lines.length + 64);

export function readWords(workspace: Workspace, ids: Iterable<ObjectId>): Promise<Map<ObjectId, Words>> {
  return workspace.evidence.derive(ids, workspace.repository.cache(newCache), wordsOf);
}

/** Adds up a weight for each hash that two sorted sets share. */
export function overlap(a: Int32Array, b: Int32Array, weigh: (hash: number) => number = () => 1): number {
  let sum = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i] < b[j]) i++;
    else if (a[i] > b[j]) j++;
    else {
      sum += weigh(a[i++]);
      j++;
    }
  }
  return sum;
}

/** From 0 to 1, with every word counting the same. */
export function plainLikeness(a: Words, b: Words): number {
  return (2 * overlap(a.words, b.words)) / (a.words.length + b.words.length || 1);
}
