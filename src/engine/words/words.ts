import { RecentCache } from "../objects/recent-cache.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { isBinary, LF } from "../text/lines.js";
import { HASH_MASK, sortedSet } from "./hashes.js";
import { stampOf } from "./stamp.js";

/** A text as sets of hashes, sorted. Layout and punctuation leave no trace in the words, nor spacing in the lines. */
export interface Words {
  words: Int32Array;
  lines: Int32Array;
  /** Its id, if it is a filled-in form. Only `readWords` looks for one. */
  stamp?: string;
}

/** The start of a file says enough about what it is. */
const READ_BYTES = 256 * 1024;
const SEED = 0x811c9dc5 | 0;
const PRIME = 0x01000193;
const SPACE = 0x20;

const IS_WORD_BYTE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= 0x80 || /\w/.test(String.fromCharCode(byte))),
);

/** Hashes a text a line at a time. */
class LineHasher {
  /** Of `words`, how many are in use. */
  count = 0;
  /** The last line's hash. */
  line = 0;

  constructor(readonly words: Int32Array) {}

  /** Adds the words of the line that starts here, and returns where the next one does. */
  take(data: Buffer, start: number, end: number): number {
    const { words } = this;
    let count = this.count;
    let word = SEED;
    let line = SEED;
    let at = start;
    for (let byte = 0; byte !== LF; at++) {
      byte = at < end ? data[at] : LF;
      if (byte > SPACE) line = Math.imul(line ^ byte, PRIME);
      if (IS_WORD_BYTE[byte] === 1) word = Math.imul(word ^ byte, PRIME);
      else if (word !== SEED) {
        words[count++] = word & HASH_MASK;
        word = SEED;
      }
    }
    this.count = count;
    this.line = line & HASH_MASK;
    return at;
  }
}

/** A word takes at least two bytes, with what ends it. */
const roomFor = (bytes: number): Int32Array => new Int32Array((bytes >>> 1) + 1);
/** Used again for each text, since most have far fewer words than they could. */
const [spareWords, spareLines] = [roomFor(READ_BYTES), roomFor(READ_BYTES)];

const OPENING_COMMENT = /^[ \t]*(?:\/[*/]|#|<!--|<#|--|;|%|\(\*|"""|\.\. )/m;
const LEGALESE = /licen[cs]e|copyright|warrant|redistribut/i;
const HEADER_BYTES = 3000;
/** A licence header starts within this many lines, and never goes on for as many without sounding like one. */
const HEADER_GAP = 8;

/** The length in bytes of the licence comment that a text opens with, or 0. */
export function licenceHeaderLength(data: Buffer): number {
  const text = data.toString("latin1", 0, HEADER_BYTES);
  let end = 0;
  for (let at = 0, gap = 0; at < text.length && gap < HEADER_GAP; gap++) {
    const next = text.indexOf("\n", at) + 1 || text.length;
    if (LEGALESE.test(text.slice(at, next))) {
      if (end === 0 && !OPENING_COMMENT.test(text.slice(0, next))) return 0;
      [end, gap] = [next, -1];
    }
    at = next;
  }
  return end;
}

/** Leaves out a licence header, unless that is all there is, and any line whose hash is in `skippedLines`. */
export function wordsOf(data: Buffer, skippedLines?: ReadonlySet<number>): Words {
  if (isBinary(data)) return scan(data.subarray(0, 0));
  const header = licenceHeaderLength(data);
  const body = scan(data.subarray(header), skippedLines);
  return header > 0 && body.words.length === 0 && !skippedLines ? scan(data) : body;
}

function scan(data: Buffer, skippedLines?: ReadonlySet<number>): Words {
  const hasher = new LineHasher(spareWords);
  const end = Math.min(data.length, READ_BYTES);
  let lines = 0;
  for (let at = 0; at < end; ) {
    const before = hasher.count;
    at = hasher.take(data, at, end);
    if (skippedLines?.has(hasher.line)) hasher.count = before;
    else if (hasher.count > before) spareLines[lines++] = hasher.line;
  }
  return { words: sortedSet(spareWords, hasher.count), lines: sortedSet(spareLines, lines) };
}

/** A text's words in order, hashed as in `Words`, and for each line how many of them come before it. */
export function wordSequence(data: Buffer): { words: Int32Array; lineStarts: Int32Array } {
  const hasher = new LineHasher(data.length <= READ_BYTES ? spareWords : roomFor(data.length));
  const lineStarts = [0];
  for (let at = 0; at < data.length; lineStarts.push(hasher.count)) at = hasher.take(data, at, data.length);
  return { words: hasher.words.slice(0, hasher.count), lineStarts: new Int32Array(lineStarts) };
}

const newCache = (): RecentCache<ObjectId, Words> =>
  new RecentCache(2_000_000, ({ words, lines }) => words.length + lines.length + 64);

export function readWords(workspace: Workspace, ids: Iterable<ObjectId>): Promise<Map<ObjectId, Words>> {
  return workspace.evidence.derive(ids, workspace.repository.cache(newCache), (data) => {
    const { words, lines } = wordsOf(data);
    return { words, lines, stamp: stampOf(data) };
  });
}

/** Whether two texts are forms with different ids, whatever else they share. */
export const haveOtherIds = (a: Words | undefined, b: Words | undefined): boolean =>
  a?.stamp !== undefined && b?.stamp !== undefined && a.stamp !== b.stamp;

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

/** With boilerplate left out, less likeness than this is next to nothing. */
export const UNRELATED = 0.3;
