import type { BlobReader } from "../objects/blob-reader.js";
import { RecentCache } from "../objects/recent-cache.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { isBinary, LF } from "../text/lines.js";

export const FULL_SCORE = 60_000;
export const SPAN_HASHES = 107_927;
const MAX_SPAN = 64;
const CR = 0x0d;

/** A file as git's similarity sees it: how many of its bytes fall under each span hash. */
export interface Spans {
  size: number;
  /** Pairs of a hash and its byte count. */
  counts: Int32Array;
}

/** Computes spans and scores. It holds the scratch tables, which are too large to make for each file. */
export class SpanScorer {
  readonly #cache = new RecentCache<ObjectId, Spans>(2_000_000, ({ counts }) => counts.length + 64);
  /** All zero between calls. */
  readonly #bytes = new Int32Array(SPAN_HASHES);
  readonly #seen = new Int32Array(SPAN_HASHES);

  constructor(readonly countsLastSpan: boolean) {}

  read(blobs: BlobReader, ids: Iterable<ObjectId>): Promise<Map<ObjectId, Spans>> {
    return blobs.derive(ids, this.#cache, (data) => this.#cut(data));
  }

  score(a: Spans, b: Spans): number {
    if (!sizesAllowRename(a.size, b.size)) return 0;
    const bytes = this.#bytes;
    for (let at = 0; at < a.counts.length; at += 2) bytes[a.counts[at]] = a.counts[at + 1];
    let shared = 0;
    for (let at = 0; at < b.counts.length; at += 2) shared += Math.min(bytes[b.counts[at]], b.counts[at + 1]);
    for (let at = 0; at < a.counts.length; at += 2) bytes[a.counts[at]] = 0;
    return scoreOf(shared, a.size, b.size);
  }

  #cut(data: Buffer): Spans {
    const bytes = this.#bytes;
    const seen = this.#seen;
    const text = data.includes(CR) && !isBinary(data) ? withoutCarriageReturns(data) : data;
    let distinct = 0;
    for (let at = 0; at < text.length; ) {
      const start = at;
      const limit = Math.min(text.length, at + MAX_SPAN);
      let low = 0;
      let high = 0;
      let byte = 0;
      while (at < limit && byte !== LF) {
        byte = text[at++];
        const carried = low >>> 25;
        low = (((low << 7) | (high >>> 25)) + byte) | 0;
        high = (high << 7) | carried;
      }
      const length = at - start;
      if (length < MAX_SPAN && byte !== LF && !this.countsLastSpan) break;
      const hash = ((low + Math.imul(high, 97)) >>> 0) % SPAN_HASHES;
      if (bytes[hash] === 0) seen[distinct++] = hash;
      bytes[hash] += length;
    }
    const counts = new Int32Array(2 * distinct);
    for (let index = 0; index < distinct; index++) {
      counts[2 * index] = seen[index];
      counts[2 * index + 1] = bytes[seen[index]];
      bytes[seen[index]] = 0;
    }
    return { size: data.length, counts };
  }
}

const withoutCarriageReturns = (data: Buffer): Buffer =>
  Buffer.from(data.toString("latin1").replaceAll("\r\n", "\n"), "latin1");

const currentScorer = (): SpanScorer => new SpanScorer(true);
const olderScorer = (): SpanScorer => new SpanScorer(false);

/** Made on first use, since most merges score nothing, and then shared by the repository's previews. */
export function scorerOf({ repository, rules }: Workspace): SpanScorer {
  return repository.cache(rules.countsLastSpan ? currentScorer : olderScorer);
}

function sizesAllowRename(a: number, b: number): boolean {
  return 2 * Math.min(a, b) >= Math.max(a, b) && a > 0;
}

export function scoreOf(sharedBytes: number, aSize: number, bSize: number): number {
  return sizesAllowRename(aSize, bSize) ? Math.floor((sharedBytes * FULL_SCORE) / Math.max(aSize, bSize)) : 0;
}
