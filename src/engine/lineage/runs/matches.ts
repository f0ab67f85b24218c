import type { Path } from "../../objects/path.js";
import type { Region } from "../../text/lines.js";
import { HashNumbers, UNNUMBERED } from "../../words/hashes.js";
import type { Text } from "../../words/text.js";
import { NO_PLACE, PHRASE_WORDS, Phrases } from "./phrases.js";

/** A file of the mover's in which lines of the source may have ended up. */
export interface Target {
  path: Path;
  text: Text;
  /** It is what git takes for the source's next version. */
  own: boolean;
  /** What it was in the ancestor. Words that it had then did not come from the source. */
  before?: Text;
}

/** Words of one line of the source that a target has in the same order. */
export interface Match {
  target: Target;
  line: number;
  /** Positions among the source's words, and among the target's. */
  start: number;
  end: number;
  to: number;
  /** The mover brought them to the target. */
  fresh: boolean;
  gain: number;
  /** The match on the line above, if the words go on without a break. */
  previous: Match | undefined;
}

/** A phrase that occurs more often than this starts no match, though a match may run through it. */
const MAX_REPEATS = 12;
const MAX_PASSED_OVER = 2000;
/** For each word of the source: keeps repetitive text from making the search quadratic. */
const MATCHED_WORDS_PER_WORD = 48;
/** Staying is likelier than moving. */
const OWN_BONUS = 1.05;
const STALE = 0.3;

/** Look-alike functions differ in a word or two, so a word that occurs once must outweigh keeping their order. */
const weightOfWord = (count: number): number => (count === 1 ? 3 : count <= 3 ? 1.2 : 0.6);

/** The ancestor's file, indexed so that its phrases can be found in others. */
export class Source {
  /** Set once a search has run out of its budget. */
  isTooRepetitive = false;
  readonly #words: HashNumbers;
  readonly #counts: Int32Array;
  readonly #phrases: Phrases;
  /** Running sums of the words' weights. */
  readonly #weights: Float64Array;

  /** Given git's diff against the mover's own version, only the lines in and around its hunks are looked for. */
  constructor(
    readonly text: Text,
    readonly hunks?: readonly Region[],
  ) {
    const { words } = text;
    this.#phrases = new Phrases(
      text,
      hunks?.map(({ aStart, aEnd }) => [aStart, aEnd]),
    );
    this.#words = new HashNumbers(words.length >>> 2);
    this.#counts = new Int32Array(words.length);
    for (let at = 0; at < words.length; at++) this.#counts[this.#words.add(words[at])]++;
    this.#weights = new Float64Array(words.length + 1);
    for (let at = 0; at < words.length; at++)
      this.#weights[at + 1] = this.#weights[at] + weightOfWord(this.countOf(words[at]));
  }

  /** How often the source has a word. */
  countOf(word: number): number {
    const number = this.#words.of(word);
    return number === UNNUMBERED ? 0 : this.#counts[number];
  }

  weightOf(start: number, end: number): number {
    return this.#weights[end] - this.#weights[start];
  }

  /** Every stretch of at least three words that a target shares with the source, cut at the source's line ends. */
  matchesIn(target: Target): Match[] {
    const { words } = this.text;
    const theirs = target.text.words;
    const hunks = target.own ? this.hunks : undefined;
    const { seeds, fresh } = this.#seedsIn(target, hunks);
    const matches: Match[] = [];
    if (seeds.length === 0 && !hunks) return matches;
    /** For each shift, the word after the last that it matched. */
    const reached = new Int32Array(words.length + theirs.length + 1);
    let budget = MATCHED_WORDS_PER_WORD * words.length;
    const extend = (at: number, to: number): void => {
      const shift = to - at;
      if (budget < 0 || at < reached[shift + words.length]) return;
      let start = at;
      let end = at;
      while (start > 0 && start + shift > 0 && words[start - 1] === theirs[start - 1 + shift]) start--;
      while (end < words.length && end + shift < theirs.length && words[end] === theirs[end + shift]) end++;
      reached[shift + words.length] = end + 1;
      budget -= end - start;
      if (end - start >= PHRASE_WORDS) this.#cut(target, start, end, shift, fresh, matches);
    };
    // What git keeps between its hunks is a match too, however common its phrases.
    const kept = hunks ? [{ aEnd: 0, bEnd: 0 }, ...hunks] : [];
    let next = 0;
    const extendKeptUpTo = (to: number): void => {
      for (; next < kept.length && target.text.lineStarts[kept[next].bEnd] <= to; next++)
        extend(this.text.lineStarts[kept[next].aEnd], target.text.lineStarts[kept[next].bEnd]);
    };
    for (const to of seeds) {
      extendKeptUpTo(to);
      for (let at = this.#phrases.firstPlace(theirs, to); at !== NO_PLACE; at = this.#phrases.placeAfter(at))
        extend(at, to);
    }
    extendKeptUpTo(theirs.length);
    this.isTooRepetitive ||= budget < 0;
    return budget < 0 ? [] : matches;
  }

  /** The words of a target that are in phrases which the mover brought there, and where a match may start from those. */
  #seedsIn({ text, before }: Target, hunks?: readonly Region[]): { seeds: number[]; fresh: Uint8Array } {
    const { places, phrases, counts } = this.#phrases.findIn(
      text,
      hunks?.map(({ bStart, bEnd }) => [bStart, bEnd]),
    );
    const earlier = before && places.length > 0 ? this.#phrases.findIn(before).counts : undefined;
    const fresh = new Uint8Array(text.words.length);
    const seeds: number[] = [];
    let passedOver = 0;
    for (let at = 0; at < places.length; at++) {
      const phrase = phrases[at];
      if (earlier && counts[phrase] <= earlier[phrase]) continue;
      for (let word = 0; word < PHRASE_WORDS; word++) fresh[places[at] + word] = 1;
      if (Math.max(counts[phrase], this.#phrases.counts[phrase]) <= MAX_REPEATS) seeds.push(places[at]);
      else passedOver++;
    }
    if (passedOver > MAX_PASSED_OVER && passedOver > MAX_REPEATS * seeds.length) this.isTooRepetitive = true;
    return { seeds, fresh };
  }

  #cut(target: Target, first: number, last: number, shift: number, freshWords: Uint8Array, matches: Match[]): void {
    let previous: Match | undefined;
    for (let start = first; start < last; start = previous.end) {
      const line = this.text.lineOf(start);
      const end = Math.min(last, this.text.lineStarts[line + 1]);
      const fresh = freshWords[start + shift] === 1 && freshWords[end - 1 + shift] === 1;
      const gain = this.weightOf(start, end) * (target.own ? OWN_BONUS : fresh ? 1 : STALE);
      previous = { target, line, start, end, to: start + shift, fresh, gain, previous };
      matches.push(previous);
    }
  }
}

export const endInTarget = ({ to, start, end }: Match): number => to + end - start;

export const gainOf = (matches: readonly Match[]): number => matches.reduce((sum, { gain }) => sum + gain, 0);
