import { ensure, increment, isDefined, ranked } from "../collections.js";
import type { Subject } from "../corrections/decisions.js";
import type { Evidence } from "../lineage/evidence.js";
import { seen } from "../lineage/evidence.js";
import { describeFate } from "../lineage/history/branch-history.js";
import type { Lineage } from "../lineage/lineage.js";
import type { FileEntry, PathNode } from "../merge/path-node.js";
import { RENAME_SCORE } from "../merge/span-index.js";
import { scorerOf } from "../merge/spans.js";
import { directoryAbove, isInside, nameOf, type Path, reroot, showDirectory } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular } from "../objects/tree.js";
import { type Choice, type Draft, MAX_CHOICES } from "./draft.js";

const MAX_SUCCESSORS = 8;
const SAMPLE = 24;
/** A second successor is plausible if it holds this share of what the first holds. */
const PLAUSIBLE = 0.75;

/** A directory that is gone, and the directories that could each be its continuation, best first. */
export interface Split {
  directory: PathNode;
  successors: { path: Path; evidence: string }[];
  /** Set when history shows which one the files were moved to. */
  moved?: { to: Path; evidence: string; commit: ObjectId };
}

const directoryChoice = (from: Path, to: Path, evidence: Evidence[], kind: "move" | "copy" = "move"): Choice => ({
  path: showDirectory(to),
  evidence,
  hint: { kind, from, to, directory: true },
});

/** How many of a directory's files, from a sample, have a version of themselves under each successor. */
async function countVersions(
  mover: Lineage,
  directory: Path,
  sample: readonly FileEntry[],
  successors: readonly Path[],
): Promise<Map<Path, number>> {
  const { workspace, changes, neighbours } = mover;
  const pairs = successors.flatMap((successor) =>
    sample.flatMap((source) => {
      const copy = changes.added.at(reroot(source.path, directory, successor));
      return copy && (neighbours.exactOrigin(copy) ?? source) === source ? [{ successor, source, copy }] : [];
    }),
  );
  const differing = pairs
    .filter(({ source, copy }) => source.id !== copy.id)
    .flatMap(({ source, copy }) => [source, copy]);
  const scorer = scorerOf(workspace);
  const spans = await scorer.read(
    workspace.evidence,
    differing.filter(isRegular).map(({ id }) => id),
  );
  const counts = new Map<Path, number>();
  for (const { successor, source, copy } of pairs) {
    const [a, b] = [spans.get(source.id), spans.get(copy.id)];
    if (source.id === copy.id || (a && b && scorer.score(a, b) >= RENAME_SCORE)) increment(counts, successor);
  }
  return counts;
}

function hasSpareNamesakes({ changes: { added, deleted } }: Lineage, { name }: FileEntry): boolean {
  return added.named(name).length > Math.max(1, deleted.named(name).length);
}

/** Whether a vanished directory lives on, whole, in two places. `witness` is one of its files. */
export async function findCopies(mover: Lineage, directory: PathNode, witness: FileEntry): Promise<Split | undefined> {
  const { changes, neighbours, history } = mover;
  if (!hasSpareNamesakes(mover, witness)) return undefined;
  const namesakes = changes.added.named(witness.name);
  const relative = reroot(witness.path, directory.path, "");
  const homes = (files: readonly FileEntry[]): Path[] =>
    files.map(({ path }) => directoryAbove(path, relative)).filter(isDefined);
  const successors = homes(namesakes.filter((file) => (neighbours.exactOrigin(file) ?? witness) === witness));
  const { left } = neighbours.exodus(directory);
  if (successors.length < 2 || successors.length > MAX_SUCCESSORS || left.length < 2) return undefined;
  // With twins, or one successor of the same name, the files are look-alikes and their places tell them apart.
  if (homes(changes.deleted.withId(witness.id)).length > 1) return undefined;
  if (successors.filter((path) => nameOf(path) === directory.name).length === 1) return undefined;

  const sample = left.filter((_, index) => index % Math.ceil(left.length / SAMPLE) === 0);
  const counts = ranked(await countVersions(mover, directory.path, sample, successors));
  const plausible = counts.filter(([, count]) => 2 * count > sample.length && count >= PLAUSIBLE * counts[0][1]);
  if (plausible.length < 2) return undefined;
  const whole =
    sample.length === left.length ? `its ${left.length} files` : `${sample.length} of its files, taken at even steps`;
  const fate = await history.fateOf(witness);
  const to = fate?.kind === "moved" ? directoryAbove(fate.to, relative) : undefined;
  return {
    directory,
    successors: plausible.map(([path, count]) => ({ path, evidence: `it has versions of ${count} of ${whole}` })),
    moved:
      fate?.kind === "moved" && to !== undefined && successors.includes(to)
        ? { to, evidence: describeFate(fate), commit: fate.commits[0] }
        : undefined,
  };
}

/** The splits that contested files lie in, each at the highest directory that it holds for. */
export async function findSplits(mover: Lineage): Promise<Split[]> {
  const splits = new Map<PathNode, Promise<Split | undefined>>();
  for (const source of mover.contested) {
    if (!hasSpareNamesakes(mover, source)) continue;
    const vanished: PathNode[] = [];
    for (let node = source.node.parent; node && !node.directory(mover.parent); node = node.parent)
      vanished.unshift(node);
    for (const directory of vanished)
      if (await ensure(splits, directory, () => findCopies(mover, directory, source))) break;
  }
  return (await Promise.all(splits.values())).filter(isDefined);
}

/** One finding for everything that the other side did in a split directory. `additions` are its new files there. */
export function splitDraft(
  mover: Lineage,
  { directory, successors, moved }: Split,
  edited: readonly FileEntry[],
  additions: readonly Subject[],
): Draft {
  const picks = new Map<Path, number>();
  const subjects = edited.map((source): Subject => {
    const picked = mover.pickOf(source)?.path ?? null;
    const home = successors.find(({ path }) => picked === reroot(source.path, directory.path, path));
    if (home) increment(picks, home.path);
    return { role: "source", parent: mover.parent, path: source.path, picked };
  });
  const spread = ranked(picks);
  const misses = moved ? edited.length - (picks.get(moved.to) ?? 0) : spread.length - 1;
  const places = successors.map(({ path }) => showDirectory(path));
  const effects = [
    spread.length > 0 &&
      `Of ${mover.otherName}'s changes there, git sends ${spread.map(([path, count]) => `${count} to ${showDirectory(path)}`).join(" and ")}.`,
    additions.length > 0 &&
      `${additions.length === 1 ? `The new file ${additions[0].path} has` : `${additions.length} new files there have`} no clear home.`,
  ];
  const others = successors.filter(({ path }) => path !== moved?.to).slice(0, MAX_CHOICES);
  const alternatives = others.map(({ path, evidence }) =>
    directoryChoice(directory.path, path, [seen("remark", evidence)]),
  );
  for (const { path } of others)
    alternatives.push(
      directoryChoice(
        directory.path,
        path,
        [seen("remark", "this sends the changes there as well as to any other place")],
        "copy",
      ),
    );
  if (edited.length === 0) {
    alternatives.push({
      path: showDirectory(directory.path),
      evidence: [],
      hint: { kind: "keep", path: directory.path, directory: true },
    });
  }
  return {
    kind: "directory-split",
    mover: mover.parent,
    source: showDirectory(directory.path),
    picked: spread.length > 0 ? showDirectory(spread[0][0]) : null,
    subjects: [...subjects, ...additions],
    suggestion: moved && directoryChoice(directory.path, moved.to, [seen("commit", moved.evidence)]),
    alternatives,
    movedIn: moved?.commit,
    standing: moved ? (misses + additions.length === 0 ? "agreed" : undefined) : misses > 0 ? "scattered" : undefined,
    message: [
      `In ${mover.name}, ${showDirectory(directory.path)} has given way to ${places.join(" and ")}.`,
      ...effects,
    ]
      .filter(Boolean)
      .join(" "),
  };
}

export const isInSplit = (path: Path, { directory }: Split): boolean => isInside(path, directory.path);
