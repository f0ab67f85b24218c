import { isDefined, ranked } from "../../collections.js";
import type { Changes } from "../../merge/changes.js";
import type { Pairing } from "../../merge/pairing.js";
import type { FileEntry } from "../../merge/path-node.js";
import { type Path, parentsOf } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";
import { Holders, Tally } from "../../words/holders.js";
import { stemOf } from "../../words/path-words.js";
import { referencesFor } from "../../words/word-index.js";
import { readWords, type Words } from "../../words/words.js";
import type { Rarity } from "./evidence.js";
import { kindsOf } from "./kinds.js";

/** Up to this many changed files are all read. Beyond it, only those of a kind that the code could have gone to. */
const FEW_FILES = 60;
const MAX_ADDED = 100_000;
const MAX_MODIFIED = 1000;
/** Of more changed files than this, a file that is gone is looked for in those that changed with it, and the nearest. */
export const MANY_MODIFIED = 200;
const NEAREST_MODIFIED = 80;
const MANY_HOLDERS = 200;
const MANY_HOLDERS_OF_A_LINE = 4;
const LINE_WEIGHT = 3;
const SHORTLIST = 3;
const CONTENDER = 0.3;
/** About one rare word. */
const FAINT = 1;

/** The old files that changed in the commits which took a file away, where history has shown those. */
export type ChangedWith = (source: FileEntry) => Promise<ReadonlySet<Path> | undefined>;

/** A file that the mover wrote, and the ancestor's file that it is a version of. */
export interface Destination {
  file: FileEntry;
  before: FileEntry | undefined;
}

/** The files that share the deepest directories with some source come first. */
export function nearest(files: readonly FileEntry[], sources: readonly FileEntry[], count: number): FileEntry[] {
  const around = new Set(sources.flatMap(({ path }) => parentsOf(path)));
  const closeness = new Map(
    files.map((file) => [file, parentsOf(file.path).filter((path) => around.has(path)).length]),
  );
  return ranked(closeness)
    .slice(0, count)
    .map(([file]) => file);
}

/** What the mover added or changed, indexed by the words and lines that are being looked for. */
export class Destinations implements Rarity {
  #files: FileEntry[] = [];
  #byWord = new Holders([]);
  #byLine = new Holders([]);
  /** The same, of unchanged files nearby. */
  #bystandersByWord = this.#byWord;
  #bystandersByLine = this.#byLine;
  #size = 0;

  constructor(
    readonly changes: Changes,
    readonly pairing: Pairing,
  ) {}

  /** Reads the candidates for these sources. `wanted` are the lines that they lost. */
  async read(
    workspace: Workspace,
    sources: readonly FileEntry[],
    wanted: readonly Words[],
    reached: (bound: string) => void,
    changedWith?: ChangedWith,
  ): Promise<void> {
    const { added, after, deleted } = this.changes;
    const kinds = new Set(sources.flatMap(({ name }) => kindsOf(name).slice(-1)));
    const stems = new Set(sources.map(({ name }) => stemOf(name)));
    const ids = new Set(sources.map(({ id }) => id));
    const bounded = (files: readonly FileEntry[], most: number, what: string): readonly FileEntry[] => {
      const likely =
        files.length <= FEW_FILES
          ? files
          : files.filter(({ name }) => kindsOf(name).some((kind) => kinds.has(kind)) || stems.has(stemOf(name)));
      if (likely.length <= most) return likely;
      reached(`Over ${most} files are ${what}, so moved code was looked for only in the nearest ${most}.`);
      return nearest(likely, sources, most);
    };
    const isNew = (file: FileEntry): boolean =>
      isRegular(file) && (ids.has(file.id) || deleted.withId(file.id).length === 0);
    let modified = after.all.filter(isRegular);
    const told =
      changedWith && modified.length > MANY_MODIFIED ? await Promise.all(sources.map(changedWith)) : [undefined];
    if (told.every(isDefined)) {
      const near = new Set(nearest(modified, sources, NEAREST_MODIFIED));
      modified = modified.filter((file) => near.has(file) || told.some((paths) => paths.has(file.path)));
    }
    const files = [
      ...bounded(added.all.filter(isNew), MAX_ADDED, "new"),
      ...bounded(modified, MAX_MODIFIED, "changed"),
    ];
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

  /** What only the file that it came from and the file that it went to have counts in full. */
  #rarity(files: number | undefined, bystanders: number | undefined, many: number): number {
    // What was not looked for never left its file.
    if (files === undefined) return 0;
    const holders = files + (bystanders ?? 0);
    return holders <= 1 ? 1 : 0.9 * Math.max(0, 1 - Math.log(holders - 1) / Math.log(many + 1));
  }

  /** The few new files, and the few changed ones, that have most of these lines and of their rare words. */
  shortlist({ words, lines }: Words, accept: (file: FileEntry) => boolean): FileEntry[] {
    const tally = new Tally(this.#files.length);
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

  #before(file: FileEntry): FileEntry | undefined {
    const { before, deleted, added } = this.changes;
    const namesakes = deleted.named(file.name);
    const sole = namesakes.length === 1 && added.named(file.name).length === 1 ? namesakes[0] : undefined;
    const earlier = before.at(file.path) ?? this.pairing.byDestination.get(file.node)?.source ?? sole;
    return earlier && isRegular(earlier) ? earlier : undefined;
  }
}
