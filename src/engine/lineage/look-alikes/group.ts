import { ensure, groupBy } from "../../collections.js";
import type { ScoredPair } from "../../merge/pair-similar.js";
import type { FileEntry } from "../../merge/path-node.js";
import { FULL_SCORE } from "../../merge/spans.js";
import type { Lineage } from "../lineage.js";

/** Git's scores this close are a near tie. */
export const NEAR_TIE = FULL_SCORE / 10;
/** Above this, a pair is not worth checking against unrelated names. */
export const NEARLY_EXACT = FULL_SCORE * 0.97;
const FEW_FILES = 100;

type Files = readonly FileEntry[];

/** Rivals at one end of a pair. Thousands of files can share one list of them, so lists are joined only on demand. */
class Rivals {
  readonly #sure = new Set<Files>();
  readonly #possible = new Set<Files>();
  readonly #firstTwo = new Map<Files, Files>();
  #all: FileEntry[] | undefined;

  /** A possible rival counts unless it is half of an exact pair that has none. */
  constructor(readonly counts: (file: FileEntry) => boolean) {}

  get all(): Files {
    this.#all ??= [
      ...new Set([...this.#sure, ...[...this.#possible].map((files) => files.filter(this.counts))].flat()),
    ];
    return this.#all;
  }

  add({ sure, possible }: Lists): void {
    for (const files of sure) this.#sure.add(files);
    for (const files of possible) this.#possible.add(files);
  }

  /** Whether the lists hold any but this file. */
  wouldRival({ sure, possible }: Lists, own: FileEntry | undefined): boolean {
    return (
      sure.some((files) => files.some((file) => file !== own)) ||
      possible.some((files) => this.#firstTwoOf(files).some((file) => file !== own))
    );
  }

  #firstTwoOf(files: Files): Files {
    return ensure(this.#firstTwo, files, () => {
      const found: FileEntry[] = [];
      for (let at = 0; at < files.length && found.length < 2; at++) if (this.counts(files[at])) found.push(files[at]);
      return found;
    });
  }
}

interface Lists {
  sure: Files[];
  possible: Files[];
}

/** Vanished and new files that could be taken for each other. */
export interface LookAlikes {
  /** The sources that the other side changed, and whose pairing has a rival. */
  disputed: FileEntry[];
  sources: Rivals;
  destinations: Rivals;
}

/** Gathers rivals by id, by name and from git's own scores, without reading a blob. */
export function gatherLookAlikes(mover: Lineage, contested: Files): LookAlikes {
  const { neighbours, pairing } = mover;
  const { added, deleted } = mover.changes;
  const hasNoCopy = (file: FileEntry): boolean => !neighbours.exactSuccessor(file);
  const group: LookAlikes = { disputed: [], sources: new Rivals(hasNoCopy), destinations: new Rivals(hasNoCopy) };
  const scoredBySource = groupBy(pairing.similar, ({ source }) => source);
  const scoredByDestination = groupBy(pairing.similar, ({ destination }) => destination);
  const paired = new Map<Files, boolean>();
  const holdsAPick = (files: Files): boolean =>
    ensure(paired, files, () => files.some((file) => pairing.byDestination.has(file.node) && hasNoCopy(file)));
  let lost: Files | undefined;

  for (const source of contested) {
    const pick = mover.pickOf(source);
    if (source.id === mover.workspace.emptyBlob || (pick && pick.path === mover.otherPickOf(source))) continue;
    const score = pairing.bySource.get(source.node)?.score ?? 0;
    const near = (pairs: ScoredPair[] = []): ScoredPair[] => pairs.filter((pair) => pair.score >= score - NEAR_TIE);
    const namesakes = added.named(source.name);
    const destinations: Lists = {
      sure: [
        added.withId(source.id),
        added.withId((pick ?? source).id),
        near(scoredBySource.get(source)).map((pair) => pair.destination),
      ],
      possible: pick || holdsAPick(namesakes) ? [namesakes] : [],
    };
    const sources: Lists = {
      sure: [deleted.withId(source.id), near(pick && scoredByDestination.get(pick)).map((pair) => pair.source)],
      possible: [deleted.named(source.name), deleted.named((pick ?? source).name)],
    };
    if (pick && score < NEARLY_EXACT) {
      lost ??= deleted.all.filter(hasNoCopy);
      if (lost.length <= FEW_FILES) sources.sure.push(lost);
    }
    if (!group.destinations.wouldRival(destinations, pick) && !(pick && group.sources.wouldRival(sources, source)))
      continue;
    group.disputed.push(source);
    group.sources.add(sources);
    group.destinations.add(destinations);
  }
  return group;
}
