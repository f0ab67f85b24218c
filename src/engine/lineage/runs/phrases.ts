import { HASH_MASK, HashNumbers, UNNUMBERED } from "../../words/hashes.js";
import type { Text } from "../../words/text.js";

export const PHRASE_WORDS = 3;
export const NO_PLACE = -1;
const MARGIN_WORDS = 12;

/** Half-open, and in order. */
type Ranges = readonly (readonly [start: number, end: number])[];

/** The known phrases in another text. */
export interface Sightings {
  /** Where each starts among that text's words, in order, and which phrase it is. */
  places: number[];
  phrases: number[];
  /** For each phrase, how often it is there. */
  counts: Int32Array;
}

const hashAt = (words: Int32Array, at: number): number =>
  (Math.imul(Math.imul(words[at], 0x01000193) ^ words[at + 1], 0x01000193) ^ words[at + 2]) & HASH_MASK;

/** The words at which phrases start in and around some ranges of lines. With none given, anywhere. */
function stretchesOf({ words, lineStarts }: Text, lines: Ranges = [[0, lineStarts.length - 1]]): Ranges {
  const last = words.length - PHRASE_WORDS + 1;
  let reached = 0;
  return lines.map(([start, end]) => {
    const from = Math.max(reached, lineStarts[start] - MARGIN_WORDS);
    reached = Math.max(from, Math.min(last, lineStarts[end] + MARGIN_WORDS));
    return [from, reached];
  });
}

/** Where a text, or some of its lines, has each run of three words. */
export class Phrases {
  /** For each phrase, how often it is there. */
  readonly counts: Int32Array;
  readonly #numbers: HashNumbers;
  readonly #first: Int32Array;
  readonly #next: Int32Array;

  constructor(text: Text, lines?: Ranges) {
    const { words } = text;
    const stretches = stretchesOf(text, lines);
    const most = stretches.reduce((sum, [start, end]) => sum + end - start, 0);
    this.#numbers = new HashNumbers(2 * most);
    this.counts = new Int32Array(most);
    this.#first = new Int32Array(most).fill(NO_PLACE);
    this.#next = new Int32Array(words.length);
    for (const [start, end] of stretches.toReversed()) {
      for (let at = end - 1; at >= start; at--) {
        const phrase = this.#numbers.add(hashAt(words, at));
        this.counts[phrase]++;
        this.#next[at] = this.#first[phrase];
        this.#first[phrase] = at;
      }
    }
  }

  findIn(text: Text, lines?: Ranges): Sightings {
    const { words } = text;
    const found: Sightings = { places: [], phrases: [], counts: new Int32Array(this.#numbers.size) };
    for (const [start, end] of stretchesOf(text, lines)) {
      for (let at = start; at < end; at++) {
        const phrase = this.#numbers.of(hashAt(words, at));
        if (phrase === UNNUMBERED) continue;
        found.places.push(at);
        found.phrases.push(phrase);
        found.counts[phrase]++;
      }
    }
    return found;
  }

  /** Where this text first has a phrase that was sighted among some other words. */
  firstPlace(words: Int32Array, at: number): number {
    return this.#first[this.#numbers.of(hashAt(words, at))];
  }

  /** Where it has the same phrase next, or `NO_PLACE`. */
  placeAfter(place: number): number {
    return this.#next[place];
  }
}
