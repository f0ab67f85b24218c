import type { Mover } from "../../audit/audit.js";
import { groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { parentOf } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { referencesFor } from "../../words/word-index.js";
import { haveOtherIds } from "../../words/words.js";
import { describeFate, type Fate, movingCommit } from "../history/branch-history.js";
import { type ContentMatch, ContentMatcher, describeLikeness } from "./content-match.js";
import { findEarlierCopy } from "./earlier-copy.js";
import { describeExpectation } from "./neighbours.js";
import { followSubmodules } from "./submodules.js";

/** Beyond this many new files, only those with the source's name are compared. */
const MAX_COMPARED = 20_000;
/** The whole of so few new files is worth comparing even where history has answered. */
const FEW_FILES = 200;
/** Against history that says "deleted", or where the other side deleted it too, the content has to speak clearly. */
const STRONG_MERIT = 0.8;
/** Neighbours and a shared name need only this much from the content. */
const FAINT_LIKENESS = 0.2;
/** How much more like the source an overwritten file must have become. */
const OVERWRITTEN = 0.3;

export interface Successor {
  file: FileEntry;
  evidence: string[];
  /** Higher wins when two sources want one file. */
  rank: number;
  runnersUp: ContentMatch[];
  movedIn?: ObjectId;
}

/** Old files that may have been overwritten with the source: an exact copy, a namesake, or one close by. */
function overwriteCandidates({ changes: { after } }: Mover, sources: readonly FileEntry[]): FileEntry[] {
  const byDirectory = groupBy(after.all, ({ path }) => parentOf(path));
  const near = sources.flatMap((source) => {
    const siblings = byDirectory.get(parentOf(source.path)) ?? [];
    const packaged = byDirectory.get(source.path.replace(/\.[^./]*$/, "")) ?? [];
    const lists = [after.withId(source.id), after.named(source.name), siblings, packaged];
    return lists.flatMap((files) => files.slice(0, 20));
  });
  return [...new Set(after.all.length <= 20 ? after.all : near)];
}

class SuccessorSearch {
  constructor(
    readonly mover: Mover,
    readonly isFree: (file: FileEntry) => boolean,
    readonly matcher: ContentMatcher,
  ) {}

  find(source: FileEntry, fate: Fate | undefined): Successor | undefined {
    const { changes, neighbours } = this.mover;
    const plausible = this.matcher.successorsOf(source);
    const verdict = plausible.best && this.#isNew(source, plausible.best.file) ? plausible.best : undefined;
    const found = (file: FileEntry, rank: number, evidence: string[]): Successor => {
      const likeness = this.matcher.index.likeness(source.id, file.id);
      if (file.id === source.id && likeness > 0) evidence.push("the content is identical");
      else if (likeness >= FAINT_LIKENESS) evidence.push(describeLikeness(likeness));
      return {
        file,
        evidence,
        rank: rank + likeness,
        runnersUp: plausible.plausible.filter((match) => match.file !== file),
      };
    };

    const traced = fate?.kind === "moved" ? (changes.added.at(fate.to) ?? changes.after.at(fate.to)) : undefined;
    if (fate && traced && this.isFree(traced))
      return { ...found(traced, 4, [describeFate(fate)]), movedIn: movingCommit(fate) };

    const agreed = changes.added.at(this.mover.otherPickOf(source) ?? "");
    if (agreed && this.isFree(agreed)) return found(agreed, 3, [`${this.mover.otherName} moved it to the same path`]);

    const needsStrength = fate?.kind === "deleted" || isDeletedByBoth(this.mover, source);
    const expected = neighbours.expect(source, (path) => {
      const file = changes.added.at(path);
      return file !== undefined && this.isFree(file);
    });
    const beside = expected && changes.added.at(expected.path);
    if (expected && beside && (!verdict || verdict.file === beside)) {
      const likeness = this.matcher.index.likeness(source.id, beside.id);
      const text = this.matcher.index.texts.get(source.id);
      const hasWords = Boolean(text?.words.length) && !haveOtherIds(text, this.matcher.index.texts.get(beside.id));
      const moved = hasWords
        ? likeness >= FAINT_LIKENESS && (!needsStrength || verdict)
        : expected.distance === 0 && fate === undefined;
      if (moved) return found(beside, 2, [describeExpectation(expected)]);
    }
    if (!verdict || (needsStrength && verdict.merit < STRONG_MERIT)) return undefined;
    const successor = found(verdict.file, 0, []);
    if (verdict.file.name === source.name) successor.evidence.push("it has the same name");
    return successor;
  }

  #isNew(source: FileEntry, file: FileEntry): boolean {
    const old = this.mover.changes.before.at(file.path);
    const { index } = this.matcher;
    return (
      !old ||
      file.id === source.id ||
      index.likeness(source.id, file.id) - index.likeness(source.id, old.id) >= OVERWRITTEN
    );
  }
}

export const isDeletedByBoth = (mover: Mover, source: FileEntry): boolean =>
  !source.node.file(mover.other) && !mover.otherPickOf(source);

/** Successors for the contested files that git left unpaired, or paired wrongly. `taken` are destinations already spoken for. */
export async function findSuccessors(
  mover: Mover,
  unpaired: readonly FileEntry[],
  taken: ReadonlySet<FileEntry>,
): Promise<Map<FileEntry, Successor>> {
  const { changes, pairing, neighbours, history, workspace } = mover;
  const isFree = (file: FileEntry): boolean =>
    !taken.has(file) && !pairing.byDestination.has(file.node) && !neighbours.exactOrigin(file);
  const submodules = [...(await followSubmodules(mover, unpaired))].map(([source, file]): [FileEntry, Successor] => [
    source,
    { file, evidence: [".gitmodules lists the same submodule there"], rank: 0, runnersUp: [] },
  ]);
  const sources = unpaired.filter(isRegular);
  if (sources.length === 0 || changes.added.all.length + changes.after.all.length === 0) return new Map(submodules);

  const wanted = sources.filter((source) => !isDeletedByBoth(mover, source));
  const overwritten = overwriteCandidates(mover, wanted);
  const predecessors = overwritten.map(({ path }) => changes.before.at(path) as FileEntry);
  const isLost = (file: FileEntry): boolean => !pairing.bySource.has(file.node);
  const lost = changes.deleted.all.filter(isLost);
  // Announced first, so that they come in one request with what history needs.
  await workspace.evidence.prefetch([
    ...[...overwritten, ...predecessors, ...(lost.length <= FEW_FILES ? lost : [])]
      .filter(isRegular)
      .map(({ id }) => id),
    ...referencesFor(sources),
  ]);

  await history.scout(wanted);
  const fates = new Map<FileEntry, Fate | undefined>();
  for (const source of wanted) fates.set(source, await history.fateOf(source));
  const untraced = [...fates].filter(([, fate]) => fate === undefined).map(([source]) => source);

  const free = changes.added.all.filter(isFree);
  if (free.length > MAX_COMPARED && untraced.length > 0) {
    mover.audit.boundsReached.add(`Over ${MAX_COMPARED} files are new, so only those of the same name were compared.`);
  }
  const compareAll = free.length <= (untraced.length > 0 ? MAX_COMPARED : FEW_FILES);
  const names = [...new Set(sources.map(({ name }) => name))];
  const traced = [...fates.values()].flatMap((fate) =>
    fate?.kind === "moved" ? (changes.added.at(fate.to) ?? []) : [],
  );
  const pool = [
    ...(compareAll ? free : names.flatMap((name) => changes.added.named(name)).filter(isFree)),
    ...traced,
    ...overwritten,
  ];

  const rivals =
    compareAll && lost.length <= MAX_COMPARED
      ? lost
      : names.flatMap((name) => changes.deleted.named(name)).filter(isLost);
  // Git has read the new files already. The old ones can only weaken a match, so they are read once there is one.
  const unrivalled = await ContentMatcher.of(workspace, sources, [], pool);
  const probe = new SuccessorSearch(mover, isFree, unrivalled);
  const isMatched = (source: FileEntry): boolean =>
    unrivalled.successorsOf(source).plausible.length > 0 || probe.find(source, fates.get(source)) !== undefined;
  const matcher = sources.some(isMatched)
    ? await ContentMatcher.of(workspace, sources, rivals, pool, predecessors)
    : unrivalled;

  const search = new SuccessorSearch(mover, isFree, matcher);
  const claims: { source: FileEntry; successor: Successor }[] = [];
  for (const source of sources) {
    const fate = fates.get(source);
    let successor = search.find(source, fate);
    if (!successor && fate?.kind === "deleted") {
      const copy = await findEarlierCopy(mover, source, fate.commit, matcher.index, pool.filter(isFree));
      successor = copy && { ...copy, rank: 1, runnersUp: [] };
    }
    if (successor) claims.push({ source, successor });
  }
  const winners = [...groupBy(claims, ({ successor }) => successor.file).values()].map(
    (rivalClaims) => rivalClaims.sort((a, b) => b.successor.rank - a.successor.rank)[0],
  );
  return new Map([...submodules, ...winners.map(({ source, successor }) => [source, successor] as const)]);
}
