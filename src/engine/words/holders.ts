import { HashNumbers, UNNUMBERED } from "./hashes.js";

const NONE = -1;
/** A word or a line in more texts than this leads to none of them. */
const COMMON = 64;
const LEAST_ROOM = 2048;

/** The one measure of a word's or a line's rarity: 1 if only the two compared texts have it, and 0 if `many` more do. */
export const rarity = (holders: number, many: number): number =>
  Math.max(0, 1 - Math.log(Math.max(holders - 1, 1)) / Math.log(many + 1));

/** Adds up votes for texts, known by their positions. */
export class Tally {
  readonly scores: Float64Array;
  /** In the order of their first votes. */
  readonly texts: number[] = [];

  constructor(size: number) {
    this.scores = new Float64Array(size);
  }

  add(text: number, weight: number): void {
    if (this.scores[text] === 0) this.texts.push(text);
    this.scores[text] += weight;
  }

  /** Costs as much as the votes did, where a new tally would cost as much as all the texts. */
  clear(): void {
    for (const text of this.texts.splice(0)) this.scores[text] = 0;
  }
}

/** Which of many texts have each word, or each line. A large move has a million of these pairs. */
export class Holders {
  readonly #numbers = new HashNumbers(LEAST_ROOM);
  readonly #counts: number[] = [];
  readonly #newest: number[] = [];
  /** Pairs of a text's position and the link to the same hash's previous holder. */
  readonly #links: number[] = [];

  /** Each text is a set of `Words`. Given `wanted`, only those hashes are counted. */
  constructor(texts: readonly Int32Array[], wanted?: readonly Int32Array[]) {
    for (const hashes of wanted ?? []) for (let at = 0; at < hashes.length; at++) this.#admit(hashes[at]);
    for (let text = 0; text < texts.length; text++) this.#enter(text, texts[text], wanted === undefined);
  }

  /** Undefined for a hash that was not counted. */
  count(hash: number): number | undefined {
    const number = this.#numbers.of(hash);
    return number === UNNUMBERED ? undefined : this.#counts[number];
  }

  /** Gives each holder of each of these hashes a vote, whose weight goes by how many holders there are. */
  vote(tally: Tally, hashes: Int32Array, weigh: (holders: number) => number): void {
    const links = this.#links;
    for (let at = 0; at < hashes.length; at++) {
      const number = this.#numbers.of(hashes[at]);
      if (number === UNNUMBERED || this.#counts[number] > COMMON) continue;
      const weight = weigh(this.#counts[number]);
      for (let link = this.#newest[number]; link !== NONE; link = links[link + 1]) tally.add(links[link], weight);
    }
  }

  #admit(hash: number): number {
    const number = this.#numbers.add(hash);
    if (number === this.#counts.length) {
      this.#counts.push(0);
      this.#newest.push(NONE);
    }
    return number;
  }

  #enter(text: number, hashes: Int32Array, countsAll: boolean): void {
    for (let at = 0; at < hashes.length; at++) {
      const number = countsAll ? this.#admit(hashes[at]) : this.#numbers.of(hashes[at]);
      if (number !== UNNUMBERED && ++this.#counts[number] <= COMMON)
        this.#newest[number] = this.#links.push(text, this.#newest[number]) - 2;
    }
  }
}
