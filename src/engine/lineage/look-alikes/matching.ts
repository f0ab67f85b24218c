import type { FileEntry } from "../../merge/path-node.js";
import { RENAME_SCORE } from "../../merge/span-index.js";
import { FULL_SCORE, type Spans, scorerOf } from "../../merge/spans.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { seen } from "../evidence.js";
import type { FileMove } from "../files/move.js";
import type { Lineage } from "../lineage.js";
import { type LookAlikes, NEAR_TIE } from "./group.js";

/** A file that scores this much less than git's pick is another file, wherever it lies. */
const TOO_FAR_BEHIND = FULL_SCORE / 4;

export interface Match extends FileMove {
  destination: FileEntry;
  basis: "history" | "neighbours" | "path" | "content" | "elimination";
}

export const GITS_IS_CLOSER = seen("gits-pair", "git's own pair is more alike");

/** Who became whom within a group of look-alikes. No destination is given twice. */
export class Matching {
  readonly bySource = new Map<FileEntry, Match>();
  readonly byDestination = new Map<FileEntry, Match>();
  /** Sources that history shows being deleted, with the evidence. */
  readonly retired = new Map<FileEntry, string>();
  readonly #spans = new Map<ObjectId, Spans>();

  constructor(
    readonly mover: Lineage,
    readonly group: LookAlikes,
  ) {}

  get undecided(): FileEntry[] {
    return this.group.disputed.filter((source) => this.isFree(source));
  }

  get freeSources(): FileEntry[] {
    return this.group.sources.all.filter((source) => this.isFree(source));
  }

  get freeDestinations(): FileEntry[] {
    return this.group.destinations.all.filter((destination) => !this.byDestination.has(destination));
  }

  isFree(source: FileEntry): boolean {
    return !this.bySource.has(source) && !this.retired.has(source);
  }

  /** Replaces any earlier match of either end. */
  assign(match: Match): void {
    for (const old of [this.bySource.get(match.source), this.byDestination.get(match.destination)]) {
      if (!old) continue;
      this.bySource.delete(old.source);
      this.byDestination.delete(old.destination);
    }
    this.bySource.set(match.source, match);
    this.byDestination.set(match.destination, match);
  }

  /** Takes those proposals, made from paths alone, that the content bears out. */
  async consider(proposals: readonly Match[]): Promise<void> {
    const unscored = proposals.filter(({ source, destination }) => this.#knownScore(source, destination) === undefined);
    await this.load(unscored.flatMap(({ source, destination }) => [source, destination]));
    const { pairing } = this.mover;
    for (const proposal of proposals) {
      const { source, destination } = proposal;
      const score = this.score(source, destination);
      if (score < RENAME_SCORE || !this.isFree(source) || this.byDestination.has(destination)) continue;
      const pick = pairing.bySource.get(source.node);
      const behind = Math.max(pick?.score ?? 0, pairing.byDestination.get(destination.node)?.score ?? 0) - score;
      const onlyNamesake =
        pick !== undefined && pick.destination.name !== source.name && destination.name === source.name;
      if (behind > TOO_FAR_BEHIND && !onlyNamesake) continue;
      const trusted = onlyNamesake || proposal.basis === "neighbours";
      const against = behind <= (trusted ? TOO_FAR_BEHIND : NEAR_TIE) ? [] : [GITS_IS_CLOSER];
      this.assign({ ...proposal, evidence: [...proposal.evidence, seen("content"), ...against] });
    }
  }

  async load(files: readonly FileEntry[]): Promise<void> {
    const { workspace } = this.mover;
    const ids = files.filter((file) => isRegular(file) && !this.#spans.has(file.id)).map(({ id }) => id);
    if (ids.length === 0) return;
    for (const [id, spans] of await scorerOf(workspace).read(workspace.evidence, ids)) this.#spans.set(id, spans);
  }

  spansOf(file: FileEntry): Spans | undefined {
    return isRegular(file) ? this.#spans.get(file.id) : undefined;
  }

  /** Git's score. Unless git itself paired the two or they are identical, both must have been loaded. */
  score(source: FileEntry, destination: FileEntry): number {
    const known = this.#knownScore(source, destination);
    if (known !== undefined) return known;
    const [a, b] = [this.spansOf(source), this.spansOf(destination)];
    return a && b ? scorerOf(this.mover.workspace).score(a, b) : 0;
  }

  #knownScore(source: FileEntry, destination: FileEntry): number | undefined {
    if (source.id === destination.id) return isRegular(source) === isRegular(destination) ? FULL_SCORE : 0;
    const pair = this.mover.pairing.bySource.get(source.node);
    return pair?.destination === destination ? pair.score : undefined;
  }
}
