import { ensure, groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { RENAME_SCORE, SpanIndex } from "../../merge/span-index.js";
import { FULL_SCORE, type Spans, scorerOf } from "../../merge/spans.js";
import type { ObjectId } from "../../objects/store.js";
import { namesAreAlike, pathWords, wordsInCommon } from "../../syntax/path-words.js";
import { WordIndex } from "../../words/word-index.js";
import { plainLikeness, readWords, UNRELATED, type Words } from "../../words/words.js";
import { isFirm } from "../certainty.js";
import { seen, sharedWords } from "../evidence.js";
import { NEAR_TIE } from "./group.js";
import type { Match, Matching } from "./matching.js";

/** Beyond this many pairs of distinct texts, only identical files count as look-alikes. */
const MAX_SCORED = 4_000_000;
/** A file with more look-alikes than this is left undecided. */
const MAX_RIVALS = 200;
/** Any two short files in one language share up to half their words. */
const ALIKE_BY_WORDS = 0.65;
const ROUNDS = 3;
const CLEAR_BY_WORDS = 0.1;
const CLEAR_BY_SCORE = NEAR_TIE / 2;
const ANY_MARGIN = 1e-9;

interface Scored {
  files: FileEntry[];
  score: number;
}

/** Which of the files still unmatched resemble each other. Identical files are handled as one. */
export class Resemblance {
  readonly #destinations = new Map<ObjectId, Scored[]>();
  readonly #sources = new Map<ObjectId, Scored[]>();

  static async among(matching: Matching): Promise<Resemblance> {
    const sources = [...groupBy(matching.freeSources, ({ id }) => id).values()];
    const destinations = groupBy(matching.freeDestinations, ({ id }) => id);
    const resemblance = new Resemblance(matching);
    for (const files of sources) resemblance.#link(files, destinations.get(files[0].id) ?? [], FULL_SCORE);
    const onlyCopies = sources.length === 1 && destinations.size === 1 && destinations.has(sources[0][0].id);
    if (onlyCopies || destinations.size === 0 || sources.length * destinations.size > MAX_SCORED) return resemblance;

    await matching.load([...sources, ...destinations.values()].map(([file]) => file));
    const scored = sources.filter(([file]) => matching.spansOf(file));
    const spans = scored.map(([file]) => matching.spansOf(file) as Spans);
    const index = new SpanIndex(spans, scorerOf(matching.mover.workspace));
    const words = await readWords(
      matching.mover.workspace,
      [...sources, ...destinations.values()].filter(([file]) => matching.spansOf(file)).map(([{ id }]) => id),
    );
    // Git's score counts a licence header like any other text.
    const shareMoreThanALicence = (a: FileEntry, b: FileEntry): boolean => {
      const [first, second] = [words.get(a.id), words.get(b.id)] as Words[];
      return (
        first.words.length === 0 ||
        plainLikeness(first, second) >= (namesAreAlike(a.name, b.name) ? UNRELATED : ALIKE_BY_WORDS)
      );
    };
    for (const files of destinations.values()) {
      const target = matching.spansOf(files[0]);
      for (const { source, score } of target ? index.matches(target) : []) {
        if (scored[source][0].id !== files[0].id && shareMoreThanALicence(scored[source][0], files[0]))
          resemblance.#link(scored[source], files, Math.min(score, FULL_SCORE - 1));
      }
    }
    return resemblance;
  }

  constructor(readonly matching: Matching) {}

  /** The unmatched destinations that a source resembles about as much as it does any, or as git's pick. */
  optionsOf(source: FileEntry): FileEntry[] {
    const { mover, byDestination } = this.matching;
    const scored = this.#destinations.get(source.id) ?? [];
    const pick = mover.pickOf(source);
    const isFree = (file: FileEntry): boolean => !byDestination.has(file);
    const best = scored.reduce(
      (top, { files, score }) => (files.some(isFree) ? Math.max(top, score) : top),
      RENAME_SCORE,
    );
    const options = this.#near(scored, best, isFree);
    return options.length === 0 && pick && isFree(pick) ? [pick] : options;
  }

  /** The other unmatched sources with about as good a claim to a destination. */
  rivalsOf(source: FileEntry, destination: FileEntry): FileEntry[] {
    const isRival = (file: FileEntry): boolean => file !== source && this.matching.isFree(file);
    return this.#near(this.#sources.get(destination.id) ?? [], this.matching.score(source, destination), isRival);
  }

  /** Whether a match on thin evidence took one of a source's options. */
  restsOnAGuess(source: FileEntry): boolean {
    const taken = (this.#destinations.get(source.id) ?? []).flatMap(({ files }) => files);
    return taken
      .flatMap((file) => this.matching.byDestination.get(file) ?? [])
      .some(({ evidence }) => !isFirm(evidence));
  }

  #near(scored: readonly Scored[], score: number, accept: (file: FileEntry) => boolean): FileEntry[] {
    const near: FileEntry[] = [];
    for (const entry of scored) {
      if (entry.score < score - NEAR_TIE) continue;
      for (const file of entry.files) if (accept(file) && near.push(file) > MAX_RIVALS) return near;
    }
    return near;
  }

  #link(sources: FileEntry[], destinations: FileEntry[], score: number): void {
    if (destinations.length === 0) return;
    ensure(this.#destinations, sources[0].id, () => []).push({ files: destinations, score });
    ensure(this.#sources, destinations[0].id, () => []).push({ files: sources, score });
  }
}

type Measure = (source: FileEntry, destination: FileEntry) => number;

/** The option that a source prefers by `margin`, if that option also prefers the source. */
function mutualBest(
  resemblance: Resemblance,
  source: FileEntry,
  options: readonly FileEntry[],
  measure: Measure,
  margin: number,
): FileEntry | undefined {
  const values = options.map((option) => measure(source, option));
  const top = Math.max(...values);
  if (values.filter((value) => value > top - margin).length > 1) return undefined;
  const best = options[values.indexOf(top)];
  return resemblance.rivalsOf(source, best).every((rival) => measure(rival, best) <= top - margin) ? best : undefined;
}

/** Settles what place could not: by words, then by the words of the paths, then by what is left over. */
export async function matchByContent(resemblance: Resemblance): Promise<void> {
  const { matching } = resemblance;
  const involved = new Set<FileEntry>();
  const sources = new Set<FileEntry>(matching.undecided);
  for (const source of sources) {
    const options = resemblance.optionsOf(source);
    if (options.length > MAX_RIVALS) continue;
    for (const option of options.filter((file) => !involved.has(file))) {
      involved.add(option);
      for (const rival of resemblance.rivalsOf(source, option)) sources.add(rival);
    }
  }
  const files = [...sources, ...involved];
  const differ = new Set(files.map(({ id }) => id)).size > 1;
  const index = await WordIndex.of(matching.mover.workspace, differ ? files : [], []);
  const words = new Map<FileEntry, Set<string>>();
  const wordsOfPath = (file: FileEntry): Set<string> => ensure(words, file, () => pathWords(file.path));
  const likenesses = new Map<string, number>();
  const byWords: Measure = (a, b) => ensure(likenesses, a.id + b.id, () => index.likeness(a.id, b.id));
  const byPath: Measure = (a, b) => wordsInCommon(wordsOfPath(a), wordsOfPath(b));
  // An identical file is clearly ahead of any other.
  const byScore: Measure = (a, b) => matching.score(a, b) + (a.id === b.id ? CLEAR_BY_SCORE : 0);

  const decide = (source: FileEntry): Match | undefined => {
    const options = resemblance.optionsOf(source);
    if (options.length === 0 || options.length > MAX_RIVALS) return undefined;
    if (options.length === 1 && resemblance.rivalsOf(source, options[0]).length === 0) {
      const evidence = [seen("neighbours", "it is the only one left once the others are matched"), seen("content")];
      if (resemblance.restsOnAGuess(source)) evidence.push(seen("rival", "one of those matches is a guess"));
      return { source, destination: options[0], basis: "elimination", evidence };
    }
    const best = (measure: Measure, margin: number): FileEntry | undefined =>
      mutualBest(resemblance, source, options, measure, margin);
    const [closerWords, closerPath] = [best(byWords, ANY_MARGIN), best(byPath, ANY_MARGIN)];
    const clear = best(byWords, CLEAR_BY_WORDS) ?? (closerWords === closerPath ? closerWords : undefined);
    const destination = clear ?? best(byScore, CLEAR_BY_SCORE) ?? closerPath;
    if (!destination) return undefined;
    const evidence =
      destination === closerWords ? [sharedWords(byWords(source, destination), ", more than the others do")] : [];
    if (destination === closerPath) evidence.push(seen("path", "its path is the most alike"));
    if (evidence.length === 0) evidence.push(seen("content", "its lines are the most alike"));
    if (!clear) evidence.push(seen("rival", "another is nearly as alike"));
    return { source, destination, basis: "content", evidence };
  };

  for (let round = 0; round < ROUNDS && matching.undecided.length > 0; round++) {
    const before = matching.bySource.size;
    for (const source of sources) {
      const match = matching.isFree(source) ? decide(source) : undefined;
      if (match) matching.assign(match);
    }
    if (matching.bySource.size === before) return;
  }
}
