import { increment, isDefined, ranked } from "../collections.js";
import type { CarriedEdit } from "../corrections/carrying/carried.js";
import { isIdle } from "../corrections/carrying/merging/apply-splices.js";
import { gitsAnswers } from "../corrections/decisions.js";
import { type Following, isTroubled, type Part, troubledEdits } from "../corrections/following.js";
import { seen } from "../lineage/evidence.js";
import type { Lineage } from "../lineage/lineage.js";
import { findMisplaced } from "../lineage/runs/misplaced.js";
import { MANY_MODIFIED } from "../lineage/runs/pool.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { FileEntry } from "../merge/path-node.js";
import { ANCESTOR, opposite, PARENTS, type Parent } from "../merge/sides.js";
import { FULL_SCORE } from "../merge/spans.js";
import type { Path } from "../objects/path.js";
import { isRegular } from "../objects/tree.js";
import type { CodeMove } from "../report.js";
import type { Audit } from "./audit.js";
import { type Choice, copyChoice, type Draft, deletedChoice, keepChoice, MAX_CHOICES, moveChoice } from "./draft.js";
import { describeMovedCode, evidenceOfMove } from "./moved-code-text.js";
import { reformattedDraft } from "./reformatted.js";

/** A pair that is more alike than this has left too little behind for an edit to belong there. */
const WHOLE_FILE = FULL_SCORE * 0.97;
/** A file of which this much went to other places was split, and not renamed. */
const SPLIT = 0.2;
/** A new file that has all of another, and yet less than this from it, was joined from several. */
const JOINED = 0.6;

/** One for each hunk, though its lines were carried one by one. */
function movesOf(edits: readonly CarriedEdit[]): CodeMove[] {
  const moves: CodeMove[] = [];
  for (const { move } of edits) {
    const last = moves.at(-1);
    if (last?.path === move.path && move.line <= last.endLine + 1) last.endLine = Math.max(last.endLine, move.endLine);
    else moves.push({ ...move });
  }
  return moves;
}

/** The fields that every draft about the edits to one file has. */
export function aboutEdits(
  merge: CommitMerge,
  mover: Parent,
  path: Path,
): Pick<Draft, "mover" | "source" | "picked" | "subjects"> {
  const node = merge.walk.find(path);
  const subject = node?.file(ANCESTOR)
    ? ({ role: "source", parent: mover, path } as const)
    : ({ role: "addition", parent: opposite(mover), path } as const);
  const picked = gitsAnswers(merge)(subject);
  return { mover, source: path, picked: picked === path ? null : picked, subjects: [{ ...subject, picked }] };
}

export function movedCodeDraft(merge: CommitMerge, following: Following): Draft {
  const { mover, source, tiedPlaces, copied } = following;
  const about = aboutEdits(merge, mover, source);
  const own = about.subjects[0].picked;
  const troubled = troubledEdits(following);
  const carried = following.edits.filter(({ splices }) => splices.length > 0);
  if (following.layout) {
    const moves = movesOf(troubled.filter(({ splices }) => !splices.every(isIdle)));
    return reformattedDraft(merge, following, following.layout.parent, { ...about, moves });
  }
  // A hint may ask for a file in which nothing moved.
  const edits = troubled.length > 0 || tiedPlaces.length > 0 ? troubled : carried;
  const counts = new Map<Path, number>();
  for (const { path } of movesOf(edits)) increment(counts, path);
  const homes = ranked(counts).map(([path]) => path);
  const gitStops = own === null || [own, source].some((path) => merge.result.stages.has(path));
  const situation = {
    following,
    edits,
    homes,
    own,
    gitStops,
    mover: merge.names[mover],
    editor: merge.names[opposite(mover)],
  };

  const hint = { kind: "follow", path: source, directory: false } as const;
  const follow: Choice[] = homes.slice(0, 1).map((path) => ({ path, evidence: evidenceOfMove(situation), hint }));
  const suggestion = copied ? undefined : follow[0];
  const ties = tiedPlaces
    .filter((path) => path !== own)
    .slice(0, MAX_CHOICES)
    .map((path) => copyChoice(source, path, [seen("remark", "it has the edited lines too")]));
  const gitsChoice =
    own === null ? deletedChoice(source, []) : own === source ? keepChoice(source, []) : moveChoice(source, own, []);
  const shown = new Set(edits);
  return {
    kind: "moved-code",
    ...about,
    suggestion,
    alternatives: [...(copied ? follow : []), ...ties, gitsChoice],
    standing: copied ? "noted" : undefined,
    message: describeMovedCode(situation),
    moves: movesOf(carried.filter((edit) => shown.has(edit) || edit.move.path !== source)),
    dropKey: suggestion && `moved ${mover} ${source}`,
  };
}

/** The files that conflict, those that git paired with what may be only one of their parts, and those with look-alike blocks. */
async function troubledFiles(merge: CommitMerge, mover: Parent): Promise<FileEntry[]> {
  const { walk, pairings, result } = merge;
  const conflicted = result.conflictedPaths.map((path) => {
    const node = walk.find(path);
    return (
      PARENTS.map((parent) => pairings[parent].byDestination.get(node)?.source).find(isDefined) ?? node?.file(ANCESTOR)
    );
  });
  const partial = pairings[mover].contested.filter(({ score }) => score < WHOLE_FILE).map(({ source }) => source);
  const misplaced = await findMisplaced(merge, mover);
  return [...new Set([...conflicted, ...partial, ...misplaced])].filter(isDefined).filter(isRegular);
}

const besides = (parts: readonly Part[], one: Part | undefined): number =>
  parts.reduce((sum, part) => sum + (part === one ? 0 : part.ofSource), 0);

/** Leaves out the files that git lost and that were plainly split, which spares the search for a whole successor. */
export async function withoutSplitFiles(
  audit: Audit,
  mover: Lineage,
  files: readonly FileEntry[],
): Promise<readonly FileEntry[]> {
  // With many changed files, it is that search which shows from history where to look.
  if (mover.changes.after.all.length > MANY_MODIFIED) return files;
  const lost = files.filter((file) => isRegular(file) && !mover.pickOf(file));
  const followings = await audit.followings.of(mover.parent, lost);
  const isSplit = (following: Following | undefined): boolean =>
    following?.left === 0 &&
    troubledEdits(following).length > 0 &&
    besides(following.parts, following.parts[0]) >= SPLIT;
  const split = new Set(lost.filter((_, at) => isSplit(followings[at])));
  return files.filter((file) => !split.has(file));
}

/** Whether a draft about the whole file gives a worse account of it than its lines do. */
function isOutdone(
  { kind, suggestion, movedIn }: Draft,
  following: Following,
  existed: (path: Path) => boolean,
): boolean {
  const { edits, parts, left, beyondOwn, tiedPlaces, copied, livesOn } = following;
  if (following.layout) return false;
  const successor = suggestion?.path;
  const main = parts.find(({ path }) => path === successor);
  // A file that is gone, and whose text an old file took in, was not renamed to that one.
  if (copied) return !movedIn && !livesOn && typeof successor === "string" && existed(successor);
  if (kind !== "missed-rename" && tiedPlaces.length === 0 && Math.min(besides(parts, parts[0]), beyondOwn) >= SPLIT)
    return true;
  if (kind === "ambiguous-rename" || troubledEdits(following).length === 0 || (kind === "doubtful-rename" && left > 0))
    return false;
  if (!successor) return kind === "doubtful-rename" && edits.every(({ way }) => way === "away");
  const strays = edits.some(({ way, move }) => way === "away" && move.path !== successor);
  const joined =
    main !== undefined &&
    !movedIn &&
    main.ofSource >= 1 - SPLIT &&
    main.ofItself < (existed(successor) ? 1 - SPLIT : JOINED);
  return strays || besides(parts, main) >= SPLIT || joined;
}

/** Adds a draft for each file whose edited lines have moved, in place of any that takes it for renamed whole. */
export async function withMovedCode(audit: Audit, drafts: readonly Draft[]): Promise<Draft[]> {
  const { merge, followings } = audit;
  const covering = new Map(
    drafts.flatMap((draft) => draft.subjects.map(({ role, path }) => [`${role} ${path}`, draft] as const)),
  );
  const about = ({ path }: FileEntry): Draft | undefined => covering.get(`source ${path}`);
  const existed = (path: Path): boolean => merge.walk.find(path)?.file(ANCESTOR) !== undefined;
  const outdone = new Set<Draft>();
  const found: Draft[] = [];
  for (const mover of PARENTS) {
    const files = (await troubledFiles(merge, mover)).filter((file) => about(file)?.kind !== "directory-split");
    for (const [at, following] of (await followings.of(mover, files)).entries()) {
      const rival = about(files[at]);
      if (!following || (rival && (rival.mover !== mover || !isOutdone(rival, following, existed)))) continue;
      if (rival) outdone.add(rival);
      if (isTroubled(following)) found.push(movedCodeDraft(merge, following));
    }
  }
  return [...drafts.filter((draft) => !outdone.has(draft)), ...found];
}
