import { ensure, groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { parentOf } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { isSettings } from "../../syntax/kinds.js";
import { referencesFor } from "../../words/word-index.js";
import { haveOtherIds } from "../../words/words.js";
import { strongest } from "../certainty.js";
import type { Evidence } from "../evidence.js";
import { likeName, sameContent, seen } from "../evidence.js";
import { describeFate, type Fate, movingCommit } from "../history/branch-history.js";
import type { Lineage } from "../lineage.js";
import { ContentMatcher } from "./content-match.js";
import { findEarlierCopy } from "./earlier-copy.js";
import type { FileMove } from "./move.js";
import type { Expectation } from "./neighbours.js";
import { wentAlike } from "./neighbours.js";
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

/** Old files that may have been overwritten with the source: an exact copy, a namesake, or one close by. */
function overwriteCandidates({ changes: { after } }: Lineage, sources: readonly FileEntry[]): FileEntry[] {
  const byDirectory = groupBy(after.all, ({ path }) => parentOf(path));
  const near = sources.flatMap((source) => {
    const siblings = byDirectory.get(parentOf(source.path)) ?? [];
    const packaged = byDirectory.get(source.path.replace(/\.[^./]*$/, "")) ?? [];
    const lists = [after.withId(source.id), after.named(source.name), siblings, packaged];
    return lists.flatMap((files) => files.slice(0, 20));
  });
  return [...new Set(after.all.length <= 20 ? after.all : near)];
}

/** Each way of looking for a successor gives evidence for one file, and the best supported file is it. */
class SuccessorSearch {
  constructor(
    readonly mover: Lineage,
    readonly isFree: (file: FileEntry) => boolean,
    readonly matcher: ContentMatcher,
  ) {}

  find(source: FileEntry, fate: Fate | undefined): FileMove | undefined {
    const { changes, otherName } = this.mover;
    const { best, plausible } = this.matcher.successorsOf(source);
    const alike = best && this.#isNew(source, best.file) ? best : undefined;
    const needsStrength = fate?.kind === "deleted" || this.mover.isDeletedByOther(source);
    const leads = new Map<FileEntry, Evidence[]>();
    const lead = (file: FileEntry | undefined, ...evidence: Evidence[]): void => {
      if (file && this.isFree(file)) ensure(leads, file, () => []).push(...evidence);
    };
    const traced = fate?.kind === "moved" ? (changes.added.at(fate.to) ?? changes.after.at(fate.to)) : undefined;
    if (fate) lead(traced, seen("commit", describeFate(fate)));
    lead(
      changes.added.at(this.mover.otherPickOf(source) ?? ""),
      seen("history", `${otherName} moved it to the same path`),
      seen("path"),
    );
    const expected = this.#expected(source, fate);
    const beside = expected && changes.added.at(expected.path);
    if (expected && (alike ? alike.file === beside : !needsStrength)) lead(beside, wentAlike(expected));
    if (alike && (!needsStrength || alike.merit >= STRONG_MERIT)) lead(alike.file);
    if (leads.size === 0) return undefined;

    for (const [file, evidence] of leads) {
      const { index } = this.matcher;
      const likeness = index.likeness(source.id, file.id);
      const words = isSettings(source.name) ? undefined : index.rareWordsOf(source.id, file.id);
      const name = evidence.length === 0 && file.name === source.name ? "it has the same name" : undefined;
      if (likeness >= FAINT_LIKENESS) evidence.push({ ...sameContent(file.id === source.id, likeness), words });
      evidence.push(...likeName(source.name, file.name, name));
    }
    const [destination, evidence] = strongest([...leads], (each) => each[1]);
    const runnersUp = plausible.filter(({ file }) => file !== destination);
    return {
      source,
      destination,
      evidence,
      runnersUp,
      movedIn: destination === traced ? movingCommit(fate) : undefined,
    };
  }

  /** The place that its neighbours point to, if the text there does not rule it out. */
  #expected(source: FileEntry, fate: Fate | undefined): Expectation | undefined {
    const { changes, neighbours } = this.mover;
    const { index } = this.matcher;
    const expected = neighbours.expect(source, (path) => {
      const file = changes.added.at(path);
      return file !== undefined && this.isFree(file);
    });
    if (!expected) return undefined;
    const { id } = changes.added.at(expected.path) as FileEntry;
    const text = index.texts.get(source.id);
    const hasWords = Boolean(text?.words.length) && !haveOtherIds(text, index.texts.get(id));
    const fits = hasWords ? index.likeness(source.id, id) >= FAINT_LIKENESS : expected.distance === 0 && !fate;
    return fits ? expected : undefined;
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

/**
 * Successors for the contested files that git left unpaired, or paired wrongly. `taken` are the destinations that are
 * already spoken for, and `placed` the sources.
 */
export async function findSuccessors(
  mover: Lineage,
  unpaired: readonly FileEntry[],
  taken: ReadonlySet<FileEntry>,
  placed: ReadonlyMap<FileEntry, unknown>,
): Promise<Map<FileEntry, FileMove>> {
  const { changes, pairing, neighbours, history, workspace } = mover;
  const isFree = (file: FileEntry): boolean =>
    !taken.has(file) && !pairing.byDestination.has(file.node) && !neighbours.exactOrigin(file);
  const submodules = [...(await followSubmodules(mover, unpaired))].map(([source, file]): [FileEntry, FileMove] => [
    source,
    { source, destination: file, evidence: [seen("id", ".gitmodules lists the same submodule there")] },
  ]);
  const sources = unpaired.filter(isRegular);
  if (sources.length === 0 || changes.added.all.length + changes.after.all.length === 0) return new Map(submodules);

  const wanted = sources.filter((source) => !mover.isDeletedByOther(source));
  const overwritten = overwriteCandidates(mover, wanted);
  const predecessors = overwritten.map(({ path }) => changes.before.at(path) as FileEntry);
  const isLost = (file: FileEntry): boolean => !pairing.bySource.has(file.node) && !placed.has(file);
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
    mover.lineages.boundsReached.add(
      `Over ${MAX_COMPARED} files are new, so only those of the same name were compared.`,
    );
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
  const claims: FileMove[] = [];
  for (const source of sources) {
    const fate = fates.get(source);
    let move = search.find(source, fate);
    if (fate?.kind === "deleted")
      move ??= await findEarlierCopy(mover, source, fate.commit, matcher.index, pool.filter(isFree));
    if (move) claims.push(move);
  }
  const winners = [...groupBy(claims, ({ destination }) => destination).values()].map((rivalClaims) =>
    strongest(rivalClaims, ({ evidence }) => evidence),
  );
  return new Map([...submodules, ...winners.map((move) => [move.source, move] as const)]);
}
