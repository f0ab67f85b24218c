import { FULL_SCORE, SPAN_HASHES, type SpanScorer, type Spans, scoreOf } from "./spans.js";

export const RENAME_SCORE = FULL_SCORE / 2;

/** A span in more sources than this, such as a licence line, is not worth following to each of them. */
const COMMON_SPAN = 24;

export interface SourceScore {
  source: number;
  score: number;
}

/** Finds the sources that resemble a file without comparing it with each of them. */
export class SpanIndex {
  /** `#holders` from `#starts[hash]` to `#starts[hash + 1]` are the sources with that hash, and their byte counts. */
  readonly #starts = new Int32Array(SPAN_HASHES + 2);
  readonly #holders: Int32Array;
  readonly #holderBytes: Int32Array;
  /** All zero between calls. */
  readonly #shared: Int32Array;
  readonly #smallest: number;
  readonly #largest: number;

  constructor(
    readonly sources: readonly Spans[],
    readonly scorer: SpanScorer,
  ) {
    this.#smallest = sources.reduce((least, { size }) => Math.min(least, size), Number.POSITIVE_INFINITY);
    this.#largest = sources.reduce((most, { size }) => Math.max(most, size), 0);
    const starts = this.#starts;
    for (const { counts } of sources) for (let at = 0; at < counts.length; at += 2) starts[counts[at] + 2]++;
    for (let hash = 2; hash < starts.length; hash++) starts[hash] += starts[hash - 1];
    this.#holders = new Int32Array(starts[starts.length - 1]);
    this.#holderBytes = new Int32Array(this.#holders.length);
    this.#shared = new Int32Array(sources.length);
    for (const [source, { counts }] of sources.entries()) {
      for (let at = 0; at < counts.length; at += 2) {
        const place = starts[counts[at] + 1]++;
        this.#holders[place] = source;
        this.#holderBytes[place] = counts[at + 1];
      }
    }
  }

  /** Exactly the sources that reach the rename threshold, in no set order. */
  matches(file: Spans): SourceScore[] {
    if (2 * file.size < this.#smallest || file.size > 2 * this.#largest) return [];
    // Skipping under half of the file loses nothing: a match must then share one of the other spans too.
    const { met, skipped } = this.#accumulate(file, Math.ceil(file.size / 2) - 1);
    const matches: SourceScore[] = [];
    for (const source of met) {
      const spans = this.sources[source];
      const atMost = scoreOf(this.#shared[source] + skipped, spans.size, file.size);
      this.#shared[source] = 0;
      if (atMost < RENAME_SCORE) continue;
      const score = skipped === 0 ? atMost : this.scorer.score(spans, file);
      if (score >= RENAME_SCORE) matches.push({ source, score });
    }
    return matches;
  }

  /** The score against every source. */
  allScores(file: Spans): Int32Array {
    this.#accumulate(file, 0);
    const scores = this.#shared.map((shared, source) => scoreOf(shared, this.sources[source].size, file.size));
    this.#shared.fill(0);
    return scores;
  }

  #accumulate({ counts }: Spans, maySkip: number): { met: number[]; skipped: number } {
    const shared = this.#shared;
    const met: number[] = [];
    let skipped = 0;
    // Where most of a file is common text, nearly every source would need scoring afresh: follow every span instead.
    const allowance = this.sources.length > COMMON_SPAN && this.#commonBytes(counts) <= maySkip ? maySkip : 0;
    for (let at = 0; at < counts.length; at += 2) {
      const bytes = counts[at + 1];
      const start = this.#starts[counts[at]];
      const end = this.#starts[counts[at] + 1];
      if (allowance > 0 && end - start > COMMON_SPAN) {
        skipped += bytes;
        continue;
      }
      for (let place = start; place < end; place++) {
        const source = this.#holders[place];
        if (shared[source] === 0) met.push(source);
        shared[source] += Math.min(bytes, this.#holderBytes[place]);
      }
    }
    return { met, skipped };
  }

  #commonBytes(counts: Int32Array): number {
    let bytes = 0;
    for (let at = 0; at < counts.length; at += 2) {
      if (this.#starts[counts[at] + 1] - this.#starts[counts[at]] > COMMON_SPAN) bytes += counts[at + 1];
    }
    return bytes;
  }
}
