import { posix } from "node:path";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, opposite, type Parent } from "../../merge/sides.js";
import { parentOf, pathFromBytes, reroot } from "../../objects/path.js";
import { isRegular, type Version } from "../../objects/tree.js";
import { namesPendingWork } from "../../syntax/path-names.js";
import { stampOf } from "../../words/stamp.js";
import { plainLikeness, wordsOf } from "../../words/words.js";
import { describeMove } from "../directories/directory-move.js";
import { mayBeVacated, traceVacated } from "../directories/vacated-directory.js";
import { likeName, sameContent, seen } from "../evidence.js";
import { describeFate, movingCommit } from "../history/branch-history.js";
import type { Lineages } from "../lineage.js";
import { ContentMatcher } from "./content-match.js";
import type { FileMove } from "./move.js";

/** Above this the file was merely edited, unless it is an exact swap with one close by. */
export const EDITED = 0.8;
/** Below this, what is at the path is plainly something else. */
const REPLACED = 0.35;
const MOVED = 0.7;
const INTACT = 0.9;
const CLEAR_MARGIN = 0.15;
const FEW_FILES = 200;
const MAX_COUSINS = 8;

/** A file that one parent changed in place, and the other changed too. */
export interface Suspect {
  parent: Parent;
  source: FileEntry;
  current: Version;
}

export interface Relocated extends FileMove {
  destination: FileEntry;
  /** "copy": only its text turned up elsewhere. "chain": its path has passed on to another file. "sure": it moved. */
  basis: "copy" | "chain" | "sure";
}

/** An exact swap or rotation with a file in the same directory, or with a namesake in one beside it. */
async function swappedNearby(
  { merge: { walk } }: Lineages,
  { parent, source, current }: Suspect,
): Promise<Relocated | undefined> {
  const directory = source.node.parent as PathNode;
  const beside =
    directory.parent?.children?.filter(
      (node) => node !== directory && node.directory(parent) && node.changedBy(parent),
    ) ?? [];
  const cousins = beside.length <= MAX_COUSINS ? beside : [];
  await walk.read(cousins, () => false);
  const near = [
    ...(directory.children ?? []),
    ...cousins.flatMap((node) => node.children?.filter(({ name }) => name === source.name) ?? []),
  ];
  const changed = near.filter((node) => node.changedBy(parent));
  const to = changed.find((node) => node.file(parent)?.id === source.id);
  const from = changed.find((node) => node.file(ANCESTOR)?.id === current.id);
  return (
    to &&
    from && {
      source,
      destination: to.file(parent) as FileEntry,
      evidence: [
        seen("id", "the content is identical"),
        seen("remark", `${source.path} now holds what was ${from.path}`),
      ],
      basis: to === from ? "sure" : "chain",
    }
  );
}

/** The new file that a symlink at the old path points to. */
async function linkedTo(lineages: Lineages, { parent, source, current }: Suspect): Promise<Relocated | undefined> {
  const { workspace, walk } = lineages.merge;
  const [link] = await workspace.evidence.read([current.id]);
  const target = pathFromBytes(link).trim();
  const path = posix.join(parentOf(source.path), target);
  if (target === "" || target.startsWith("/") || path.startsWith("../")) return undefined;
  await walk.open([path]);
  const to = walk.find(path);
  const file = to?.changedBy(parent) ? to.file(parent) : undefined;
  if (!to || !file || !isRegular(file)) return undefined;
  const [before, after] = await workspace.evidence.read([source.id, file.id]);
  const likeness = file.id === source.id ? 1 : plainLikeness(wordsOf(before), wordsOf(after));
  if (likeness < REPLACED || (file.id !== source.id && stampOf(before) !== stampOf(after))) return undefined;
  // A link such as "latest" is pointed at each release in turn.
  const basis = namesPendingWork(source.path) ? "chain" : "sure";
  return { source, destination: file, evidence: [seen("id", `${source.path} is now a symlink to it`)], basis };
}

/** Its place in a directory that moved as a whole. */
async function movedWithDirectory(lineages: Lineages, { parent, source }: Suspect): Promise<Relocated | undefined> {
  for (let directory = source.node.parent; directory && mayBeVacated(directory, parent); directory = directory.parent) {
    const mover = await lineages.of(parent);
    const move = await traceVacated(mover, directory);
    const file = move && mover.changes.added.at(reroot(source.path, move.from, move.destinations[0][0]));
    if (!move || !file || !isRegular(file)) continue;
    const [old, there, here] = (
      await mover.workspace.evidence.read([source.id, file.id, (source.node.file(parent) as Version).id])
    ).map((data) => wordsOf(data));
    if (file.id !== source.id && plainLikeness(old, there) < plainLikeness(old, here) + CLEAR_MARGIN) return undefined;
    const evidence = [seen("neighbours", describeMove(mover.name, move, move.destinations[0])), seen("content")];
    return { source, destination: file, evidence, basis: "sure" };
  }
  return undefined;
}

async function movedAway(lineages: Lineages, { parent, source, current }: Suspect): Promise<Relocated | undefined> {
  const { changes, neighbours, pairing, history, workspace } = await lineages.of(parent);
  const newcomer = changes.after.at(source.path) as FileEntry;
  const few = (files: readonly FileEntry[], near: (file: FileEntry) => boolean): readonly FileEntry[] =>
    files.length <= FEW_FILES ? files : files.filter(near).slice(0, FEW_FILES);
  const isNear = (file: FileEntry): boolean =>
    file.id === source.id ||
    file.id === current.id ||
    file.name === source.name ||
    file.node.parent === source.node.parent;
  const added = few(changes.added.all, isNear).filter(
    (file) => !neighbours.exactOrigin(file) && !pairing.byDestination.has(file.node),
  );
  const modified = changes.after.all.filter((file) => file !== newcomer && isNear(file)).slice(0, FEW_FILES);
  const predecessors = [
    ...modified.map(({ path }) => changes.before.at(path) as FileEntry),
    ...few(changes.deleted.all, isNear).filter(isNear),
  ];
  const matcher = await ContentMatcher.of(workspace, [source], predecessors, [...added, ...modified], [newcomer]);
  const { index } = matcher;
  const here = index.likeness(source.id, current.id);
  const { result, pairings } = lineages.merge;
  const conflicted = result.stages.has(
    pairings[opposite(parent)].bySource.get(source.node)?.destination.path ?? source.path,
  );

  const { best } = matcher.successorsOf(source);
  if (best && best.likeness >= Math.max(MOVED, here + CLEAR_MARGIN)) {
    // Files from one template drift towards each other, so a swap that git merges cleanly needs both halves intact.
    const bar = Math.max(conflicted ? MOVED : INTACT, here + CLEAR_MARGIN);
    const origin =
      best.likeness >= bar ? predecessors.find((file) => index.likeness(file.id, current.id) >= bar) : undefined;
    // Otherwise it is a copy, and the file itself was then edited.
    if (!origin && here >= REPLACED) return undefined;
    const evidence = [
      sameContent(best.file.id === source.id, best.likeness),
      origin
        ? seen("neighbours", `${source.path} now holds what was ${origin.path}`)
        : seen("remark", `little of it is left at ${source.path}`),
      ...likeName(source.name, best.file.name),
      ...(conflicted || best.likeness >= INTACT ? [] : [seen("gits-pair", "git merges it cleanly where it was")]),
    ];
    const basis = !origin ? "copy" : origin.node === best.file.node ? "sure" : "chain";
    return { source, destination: best.file, evidence, basis };
  }
  const fate = conflicted && here < REPLACED && added.length > 0 ? await history.fateOfReplaced(source) : undefined;
  const traced = fate?.kind === "moved" ? changes.added.at(fate.to) : undefined;
  return (
    fate &&
    traced && {
      source,
      destination: traced,
      evidence: [seen("commit", describeFate(fate))],
      basis: "copy",
      movedIn: movingCommit(fate),
    }
  );
}

/** Where the old text of a path went. `likeness` is that of what is there now. */
export async function relocationOf(
  lineages: Lineages,
  suspect: Suspect,
  likeness: number,
): Promise<Relocated | undefined> {
  if (!isRegular(suspect.current)) return linkedTo(lineages, suspect);
  const swapped = await swappedNearby(lineages, suspect);
  if (swapped || likeness >= EDITED) return swapped;
  return (await movedWithDirectory(lineages, suspect)) ?? movedAway(lineages, suspect);
}
