import { ensure, groupBy } from "../collections.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import type { Candidates } from "./candidates.js";
import { DirectoryVotes } from "./directory-votes.js";
import { pairExact } from "./pair-exact.js";
import { rankSimilar, type ScoredPair } from "./pair-similar.js";
import { Pairs, type PairsByEnd } from "./pairs.js";
import type { FileEntry, PathNode } from "./path-node.js";
import { ID_KEY, idKey, NAME_KEY, type Row } from "./path-table.js";
import { ANCESTOR, OURS, opposite, PARENTS, type PerParent, THEIRS, type Tree } from "./sides.js";
import { FULL_SCORE, type SpanScorer, type Spans, scorerOf } from "./spans.js";
import type { TreeWalk } from "./tree-walk.js";

export const SAME_NAME_SCORE = 45_000;
/** Git's default for merges. */
const RENAME_LIMIT = 7000;

const NO_SPANS: Spans = { size: 0, counts: new Int32Array(0) };

type SpansOf = (file: FileEntry) => Spans;

/** Git's guess at one parent's renames. */
export class Pairing {
  readonly bySource: PairsByEnd;
  readonly byDestination: PairsByEnd;
  /** The pairs at an end of which the other parent changed something. Any other is as good as a deletion and an addition. */
  readonly contested: ScoredPair[] = [];
  readonly votes: DirectoryVotes;
  /** Every pair that the last pass found similar enough, taken or not. */
  similar: ScoredPair[] = [];
  overLimit = false;
  readonly #pairs: Pairs;
  /** Those that are still unpaired. */
  #sources: Row[] = [];
  #destinations: Row[] = [];
  #sameName: [FileEntry, FileEntry][] = [];
  #compared: [sources: FileEntry[], destinations: FileEntry[]] | undefined;

  constructor(readonly candidates: Candidates) {
    this.votes = new DirectoryVotes(candidates);
    this.#pairs = new Pairs(candidates.table, candidates.parent);
    this.bySource = this.#pairs.bySource;
    this.byDestination = this.#pairs.byDestination;
  }

  /** Takes a pair unless one of its ends is taken. */
  offer(pair: ScoredPair): void {
    const [source, destination] = [pair.source.node, pair.destination.node];
    if (!this.bySource.has(source) && !this.byDestination.has(destination))
      this.#take(source.row, destination.row, pair);
  }

  pairIdentical(emptyBlob: ObjectId): void {
    const { table, parent, relevant, sources, destinations } = this.candidates;
    if (relevant.size === 0) return;
    const emptyKey = idKey(emptyBlob);
    const isOpen = (row: Row, tree: Tree): boolean =>
      !this.#pairs.has(row) && (table.keyOf(row, ID_KEY + tree) !== emptyKey || table.idOf(row, tree) !== emptyBlob);
    this.#sources = sources.filter((row) => isOpen(row, ANCESTOR));
    this.#destinations = destinations.filter((row) => isOpen(row, parent));
    pairExact(this.candidates, this.#sources, this.#destinations, (source, destination) =>
      this.#take(source, destination),
    );
    this.#dropPaired();
  }

  /** Chooses pass 2's one candidate for each source, and returns the files that it has to compare. */
  planSameName(): FileEntry[] {
    const { table, parent } = this.candidates;
    const relevant = this.#relevantSources();
    if (relevant.length === 0) return [];
    const wanted = new Set(relevant.map(({ node }) => table.keyOf(node.row, NAME_KEY)));
    const byName = (rows: readonly Row[], tree: Tree): Map<string, FileEntry[]> =>
      groupBy(
        rows.filter((row) => wanted.has(table.keyOf(row, NAME_KEY))).map((row) => table.file(row, tree)),
        ({ name }) => name,
      );
    const sources = byName(this.#sources, ANCESTOR);
    const destinations = byName(this.#destinations, parent);
    let exactFrom: Map<PathNode | undefined, ScoredPair[]> | undefined;
    const favourites = new Map<PathNode, PathNode | undefined>();
    const favouriteOf = (directory: PathNode): PathNode | undefined =>
      ensure(favourites, directory, () => {
        exactFrom ??= groupBy(
          this.#pairs.beside(relevant, this.candidates.destinations),
          ({ source }) => source.node.parent,
        );
        return this.votes.favourite(directory, exactFrom.get(directory)?.map(({ destination }) => destination) ?? []);
      });
    const unpaired = new Set([...destinations.values()].flat());
    for (const source of relevant) {
      const namesakes = destinations.get(source.name);
      if (!namesakes) continue;
      const unique = namesakes.length === 1 && sources.get(source.name)?.length === 1;
      const directory = unique ? undefined : favouriteOf(source.node.parent as PathNode);
      // Git finds nothing when the favourite is the root.
      const guess = directory?.parent && directory.child(source.name)?.file(parent);
      const destination = unique ? namesakes[0] : guess && unpaired.has(guess) ? guess : undefined;
      if (destination && isRegular(source) && isRegular(destination)) this.#sameName.push([source, destination]);
    }
    return this.#sameName.flat();
  }

  pairSameName(spansOf: SpansOf, scorer: SpanScorer): void {
    for (const [source, destination] of this.#sameName) {
      const score = scorer.score(spansOf(source), spansOf(destination));
      if (score >= SAME_NAME_SCORE) this.offer({ source, destination, score });
    }
    this.#dropPaired();
  }

  /** Narrows the sources for pass 3, and returns the files that it has to compare. */
  planAllPairs(): FileEntry[] {
    const { table, parent, relevant } = this.candidates;
    const unpaired = this.#relevantSources();
    const voting = this.votes.stillVoting(unpaired);
    const sources = unpaired.filter((source) => relevant.get(source) === "content" || voting.has(source));
    this.overLimit = sources.length * this.#destinations.length > RENAME_LIMIT ** 2;
    if (this.overLimit || !sources.some(isRegular)) return [];
    const destinations = this.#destinations.map((row) => table.file(row, parent));
    if (destinations.some(isRegular)) this.#compared = [sources, destinations];
    return this.#compared?.flat().filter(isRegular) ?? [];
  }

  pairAll(spansOf: SpansOf, scorer: SpanScorer): void {
    if (this.#compared) this.similar = rankSimilar(...this.#compared, spansOf, scorer);
    for (const pair of this.similar) this.offer(pair);
  }

  #relevantSources(): FileEntry[] {
    const unpaired = new Set(this.#sources);
    return [...this.candidates.relevant.keys()].filter(({ node }) => unpaired.has(node.row));
  }

  #take(source: Row, destination: Row, scored?: ScoredPair): void {
    const { table, parent } = this.candidates;
    const other = opposite(parent);
    this.#pairs.add(source, destination, scored);
    this.votes.add(source, destination);
    if (table.shapeOf(source).changedBy(other) || table.shapeOf(destination).changedBy(other))
      this.contested.push(this.#pairs.from(source));
  }

  #dropPaired(): void {
    this.#sources = this.#sources.filter((row) => !this.#pairs.has(row));
    this.#destinations = this.#destinations.filter((row) => !this.#pairs.has(row));
  }
}

/** Scores and takes pairs that are known by their paths. The walk must have read the directories above them. */
export async function pairAsKnown(
  walk: TreeWalk,
  pairings: PerParent<Pairing>,
  known: PerParent<ReadonlyMap<Path, Path>>,
): Promise<void> {
  const pairs = PARENTS.flatMap((parent) =>
    [...known[parent]].flatMap(([from, to]) => {
      const [source, destination] = [walk.find(from)?.file(ANCESTOR), walk.find(to)?.file(parent)];
      const fits = source && destination && !source.node.file(parent) && !destination.node.file(ANCESTOR);
      return fits ? [{ parent, source, destination }] : [];
    }),
  );
  const scorer = scorerOf(walk.workspace);
  const scored = pairs.flatMap(({ source, destination }) =>
    source.id === destination.id ? [] : [source, destination],
  );
  const spans = await scorer.read(
    walk.workspace.blobs,
    scored.filter(isRegular).map(({ id }) => id),
  );
  const spansOf: SpansOf = ({ id }) => spans.get(id) ?? NO_SPANS;
  for (const { parent, source, destination } of pairs) {
    const score = source.id === destination.id ? FULL_SCORE : scorer.score(spansOf(source), spansOf(destination));
    pairings[parent].offer({ source, destination, score });
  }
}

/** Runs git's three passes on both parents in step, so that each pass reads its blobs in one batch. */
export async function pairFiles(workspace: Workspace, pairings: PerParent<Pairing>): Promise<void> {
  const both = [pairings[OURS], pairings[THEIRS]];
  for (const pairing of both) pairing.pairIdentical(workspace.emptyBlob);
  const pass = async (plan: (pairing: Pairing) => FileEntry[], run: "pairSameName" | "pairAll"): Promise<void> => {
    const ids = both.flatMap(plan).map(({ id }) => id);
    if (ids.length === 0) return;
    const scorer = scorerOf(workspace);
    const spans = await scorer.read(workspace.blobs, ids);
    for (const pairing of both) pairing[run]((file) => (isRegular(file) && spans.get(file.id)) || NO_SPANS, scorer);
  };
  await pass((pairing) => pairing.planSameName(), "pairSameName");
  await pass((pairing) => pairing.planAllPairs(), "pairAll");
}
