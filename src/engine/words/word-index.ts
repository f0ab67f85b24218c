import { ensure } from "../collections.js";
import type { FileEntry } from "../merge/path-node.js";
import { extensionOf } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { Holders, rarity, Tally } from "./holders.js";
import { haveOtherIds, overlap, readWords, type Words } from "./words.js";

const SHORTLIST = 6;
const REFERENCES_PER_FILE = 6;
const MAX_REFERENCES = 24;

/** Unchanged files of the same type near these. What they share with them is boilerplate. */
export function referencesFor(files: readonly FileEntry[]): ObjectId[] {
  const references = new Set<ObjectId>();
  for (const file of files.slice(0, MAX_REFERENCES)) {
    const wanted = Math.min(references.size + REFERENCES_PER_FILE, MAX_REFERENCES);
    for (let directory = file.node.parent; directory && references.size < wanted; directory = directory.parent) {
      for (const entry of directory.unchanged ?? []) {
        if (references.size >= wanted) break;
        if (isRegular(entry) && extensionOf(entry.name) === extensionOf(file.name)) references.add(entry.id);
      }
    }
  }
  return [...references];
}

/** Compares texts by their words, each weighed by how few of the indexed texts have it. */
export class WordIndex {
  readonly #ids: ObjectId[];
  readonly #holders: Holders;
  readonly #tally: Tally;
  readonly #totals = new Map<ObjectId, number>();
  readonly #weights: Float64Array;

  static async of(
    workspace: Workspace,
    files: readonly FileEntry[],
    references: readonly ObjectId[],
  ): Promise<WordIndex> {
    return new WordIndex(await readWords(workspace, [...files.filter(isRegular).map(({ id }) => id), ...references]));
  }

  constructor(readonly texts: ReadonlyMap<ObjectId, Words>) {
    this.#ids = [...texts.keys()];
    this.#tally = new Tally(texts.size);
    this.#holders = new Holders([...texts.values()].map(({ words }) => words));
    this.#weights = Float64Array.from({ length: texts.size + 1 }, (_, holders) => rarity(holders, texts.size));
  }

  /** From 0 to 1. */
  likeness(a: ObjectId, b: ObjectId): number {
    const first = this.texts.get(a);
    const second = this.texts.get(b);
    if (!first?.words.length || !second?.words.length || haveOtherIds(first, second)) return 0;
    return a === b ? 1 : (2 * overlap(first.words, second.words, this.#weigh)) / (this.#total(a) + this.#total(b));
  }

  /** How many words two texts share, each counted by its rarity. */
  rareWordsOf(a: ObjectId, b: ObjectId): number {
    const [first, second] = [a, b].map((id) => this.texts.get(id)?.words);
    return first && second ? overlap(first, second, this.#weigh) : 0;
  }

  /** How much of these words a text has, from 0 to 1. Common words alone never come to much. */
  shareIn(words: Int32Array, id: ObjectId): number {
    const theirs = this.texts.get(id)?.words ?? new Int32Array();
    return overlap(words, theirs, this.#weigh) / Math.max(1, overlap(words, words, this.#weigh));
  }

  shareALine(a: ObjectId, b: ObjectId): boolean {
    const first = this.texts.get(a);
    const second = this.texts.get(b);
    return first !== undefined && second !== undefined && overlap(first.lines, second.lines) > 0;
  }

  /** The few accepted texts that share most rare words with this one. */
  shortlist(id: ObjectId, accept: (other: ObjectId) => boolean): ObjectId[] {
    const shared = this.#tally;
    shared.clear();
    const words = this.texts.get(id)?.words;
    if (words) this.#holders.vote(shared, words, (holders) => this.#weights[holders]);
    return shared.texts
      .filter((text) => accept(this.#ids[text]))
      .map((text) => ({ text, rank: shared.scores[text] / (this.#total(id) + this.#total(this.#ids[text])) }))
      .sort((a, b) => b.rank - a.rank || a.text - b.text)
      .slice(0, SHORTLIST)
      .map(({ text }) => this.#ids[text]);
  }

  readonly #weigh = (word: number): number => this.#weights[this.#holders.count(word) ?? 0];

  #total(id: ObjectId): number {
    return ensure(this.#totals, id, () => {
      const words = this.texts.get(id)?.words ?? [];
      let total = 0;
      for (let at = 0; at < words.length; at++) total += this.#weigh(words[at]);
      return total;
    });
  }
}
