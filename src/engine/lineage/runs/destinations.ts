import { isDefined } from "../../collections.js";
import type { Changes } from "../../merge/changes.js";
import type { Pairing } from "../../merge/pairing.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";
import { Holders, rarity, Tally } from "../../words/holders.js";
import { referencesFor } from "../../words/word-index.js";
import { readWords, type Words } from "../../words/words.js";
import type { Rarity } from "./evidence.js";
import { chooseRivals } from "./pool.js";

/** A request costs about as much as this many more files in one. */
const WORTH_A_REQUEST = 300;
const FEW_SOURCES = 3;
const MANY_HOLDERS = 200;
const MANY_HOLDERS_OF_A_LINE = 4;
const SHARED = 0.9;
const LINE_WEIGHT = 3;
const SHORTLIST = 3;
const CONTENDER = 0.3;
/** About one rare word. */
const FAINT = 1;

/** A file that the mover wrote, and the ancestor's file that it is a version of. */
export interface Destination {
  file: FileEntry;
  before: FileEntry | undefined;
}

/** What the mover added or changed, indexed by the words and lines that are being looked for. */
export class Destinations implements Rarity {
  #files: FileEntry[] = [];
  #byWord = new Holders([]);
  #byLine = new Holders([]);
  /** The same, of unchanged files nearby. */
  #bystandersByWord = this.#byWord;
  #bystandersByLine = this.#byLine;
  #tally = new Tally(0);
  #size = 0;

  constructor(
    readonly changes: Changes,
    readonly pairing: Pairing,
  ) {}

  /** `wanted` are the lines that the sources lost. */
  async read(
    workspace: Workspace,
    files: readonly FileEntry[],
    sources: readonly FileEntry[],
    wanted: readonly Words[],
  ): Promise<void> {
    if (workspace.repository.store.prefetch) await workspace.evidence.prefetch(this.#readNext(files, sources));
    const references = referencesFor(sources);
    const texts = await readWords(workspace, [...files.map(({ id }) => id), ...references]);

    this.#files = files.filter(({ id }) => texts.get(id)?.stamp === undefined);
    const holdersAmong = (ids: readonly ObjectId[]): Holders[] =>
      (["words", "lines"] as const).map(
        (unit) =>
          new Holders(
            ids.map((id) => (texts.get(id) as Words)[unit]),
            wanted.map((sample) => sample[unit]),
          ),
      );
    [this.#byWord, this.#byLine] = holdersAmong(this.#files.map(({ id }) => id));
    [this.#bystandersByWord, this.#bystandersByLine] = holdersAmong(references);
    this.#tally = new Tally(this.#files.length);
    this.#size = files.length + references.length;
  }

  ofWord(word: number): number {
    return this.#rarity(
      this.#byWord.count(word),
      this.#bystandersByWord.count(word),
      Math.min(this.#size, MANY_HOLDERS),
    );
  }

  ofLine(line: number): number {
    return this.#rarity(this.#byLine.count(line), this.#bystandersByLine.count(line), MANY_HOLDERS_OF_A_LINE);
  }

  #rarity(files: number | undefined, bystanders: number | undefined, many: number): number {
    // What was not looked for never left its file.
    if (files === undefined) return 0;
    // The source is not counted here, so a second holder is already a third text.
    const holders = files + (bystanders ?? 0);
    return (holders > 1 ? SHARED : 1) * rarity(holders, many);
  }

  /** The few new files, and the few changed ones, that have most of these lines and of their rare words. */
  shortlist({ words, lines }: Words, accept: (file: FileEntry) => boolean): FileEntry[] {
    const tally = this.#tally;
    tally.clear();
    this.#byWord.vote(tally, words, (holders) => 1 / Math.sqrt(holders));
    this.#byLine.vote(tally, lines, (holders) => LINE_WEIGHT / Math.sqrt(holders));
    const { scores } = tally;
    const accepted = tally.texts.filter((at) => scores[at] >= FAINT && accept(this.#files[at]));
    const best = accepted.reduce((highest, at) => Math.max(highest, scores[at]), 0);
    const contenders = accepted
      .filter((at) => scores[at] >= CONTENDER * best)
      .sort((a, b) => scores[b] - scores[a])
      .map((at) => this.#files[at]);
    const isNew = (file: FileEntry): boolean => this.#before(file) === undefined;
    return [
      ...contenders.filter(isNew).slice(0, SHORTLIST),
      ...contenders.filter((file) => !isNew(file)).slice(0, SHORTLIST),
    ];
  }

  of(file: FileEntry, source: FileEntry): Destination {
    const before = this.#before(file);
    return { file, before: before === source || before?.path === source.path ? undefined : before };
  }

  /** What the search goes on to compare these files with, if it finds the lines. */
  #readNext(files: readonly FileEntry[], sources: readonly FileEntry[]): ObjectId[] {
    const earlier = files.map((file) => this.#before(file)).filter(isDefined);
    // Where the lines of only one source turn up, its own rivals are read.
    const singly = sources.length > 1 && sources.length <= FEW_SOURCES ? sources.map((source) => [source]) : [];
    const rivals = [sources, ...singly]
      .flatMap((some) => chooseRivals(this.changes, some))
      .flatMap((file) => [file, this.changes.after.at(file.path)]);
    return [...files, ...(earlier.length <= WORTH_A_REQUEST ? earlier : []), ...rivals]
      .filter(isDefined)
      .filter(isRegular)
      .map(({ id }) => id);
  }

  #before(file: FileEntry): FileEntry | undefined {
    const { before, deleted, added } = this.changes;
    const namesakes = deleted.named(file.name);
    const sole = namesakes.length === 1 && added.named(file.name).length === 1 ? namesakes[0] : undefined;
    const earlier = before.at(file.path) ?? this.pairing.byDestination.get(file.node)?.source ?? sole;
    return earlier && isRegular(earlier) ? earlier : undefined;
  }
}
