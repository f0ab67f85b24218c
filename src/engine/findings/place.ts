import { groupBy } from "../collections.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { ANCESTOR, opposite } from "../merge/sides.js";
import { lookUp, lookUpFiles } from "../objects/look-up.js";
import { joinPath, type Path, parentsOf } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isDirectory, isRegular, type Version } from "../objects/tree.js";
import type { CodeMove, Finding, Reference } from "../report.js";
import { diffTexts } from "../text/diff.js";
import { isBinary, LF } from "../text/lines.js";
import type { JudgedDraft } from "./judge.js";

export type Annotated = Pick<Finding, "path" | "line" | "endLine" | "inHead">;

/** A file of head, and the edit to point at: the one that turned `before` into `after`. */
interface Anchor {
  path: Path;
  before?: Version;
  after?: Version;
}

function anchorOf({ draft, audit: { merge }, damage }: JudgedDraft): Anchor {
  const { walk, sides, pairings } = merge;
  const [{ role, parent, path, picked }] = draft.subjects;
  if (draft.passages) return { path: draft.passages[0].path };
  if (role === "addition") return { path: damage?.path ?? path };
  const editor = opposite(parent);
  const node = walk.find(path);
  if (damage) return { path: damage.path, before: walk.find(picked ?? path)?.file(parent) };
  const renamed = pairings[editor].bySource.get(node)?.destination;
  const edit = { before: node?.file(ANCESTOR), after: renamed ?? node?.file(editor) };
  if (sides[editor] === "head") return { path: renamed?.path ?? path, ...edit };
  return { path: picked ?? (draft.source.endsWith("/") ? path : (draft.suggestion?.path ?? path)), ...edit };
}

/** The first edited lines, in the numbering of the annotated file. */
function editedLines(
  [before, after, shown]: readonly Buffer[],
  editedHere: boolean,
): { line: number; endLine: number } | undefined {
  const [hunk] = [before, after, shown].some(isBinary) ? [] : diffTexts(before, after);
  if (!hunk) return undefined;
  let [start, end] = [hunk.bStart, hunk.bEnd];
  if (!editedHere) {
    const earlier = diffTexts(before, shown).findLast(({ aEnd }) => aEnd <= hunk.aStart);
    const shift = earlier ? earlier.bEnd - earlier.aEnd : 0;
    [start, end] = [hunk.aStart + shift, hunk.aEnd + shift];
  }
  let lines = 1;
  for (let at = shown.indexOf(LF); at >= 0 && at < shown.length - 1; at = shown.indexOf(LF, at + 1)) lines++;
  const line = Math.min(start + 1, lines);
  return { line, endLine: Math.min(Math.max(end, line), lines) };
}

/** For a file that head lacks: one in the directory where it is meant to go, which is head's doing. */
async function standIn(
  { workspace }: CommitMerge,
  tree: ObjectId,
  target: Path | null | undefined,
): Promise<Path | undefined> {
  for (const directory of parentsOf(target?.endsWith("/") ? `${target}.` : (target ?? ""))) {
    const [version] = await lookUp(workspace, [{ tree, path: directory }]);
    if (!version || !isDirectory(version)) continue;
    const file = (await workspace.readTrees([version.id])).get(version.id)?.find(isRegular);
    if (file) return joinPath(directory, file.name);
  }
  return undefined;
}

/** Carried edits know their lines, but only those of this merge's own tips. */
const movesOf = ({ draft, audit, damage }: JudgedDraft, main: CommitMerge): readonly CodeMove[] =>
  damage || audit.merge.trees[audit.merge.head] !== main.trees[main.head] ? [] : (draft.moves ?? []);

/** Head's file may be another version than the one whose lines the references count. */
async function lineOfReference(
  { workspace }: CommitMerge,
  shown: Version | undefined,
  [{ line, from }]: readonly Reference[],
): Promise<Pick<Annotated, "line" | "endLine">> {
  const [data] = await workspace.evidence.read([shown && isRegular(shown) ? shown.id : workspace.emptyBlob]);
  const lines = data.toString().split("\n");
  const found = lines[line - 1]?.includes(from) ? line : lines.findIndex((each) => each.includes(from)) + 1 || 1;
  return { line: found, endLine: found };
}

/** Where in head each finding's annotation goes. */
export async function placeFindings(main: CommitMerge, findings: readonly JudgedDraft[]): Promise<Annotated[]> {
  const { workspace, trees, head } = main;
  const tree = trees[head];
  const anchors = findings.map(anchorOf);
  const shown = await lookUpFiles(
    workspace,
    tree,
    anchors.map(({ path }) => path),
  );
  const places = anchors.map(
    ({ path }, index): Annotated => ({ path, line: 1, endLine: 1, inHead: shown[index] !== undefined }),
  );

  const edits = anchors.flatMap(({ before, after }, index) => {
    const versions = [before, findings[index].damage ? shown[index] : after, shown[index]];
    const isPlaced = movesOf(findings[index], main).length > 0 || findings[index].draft.references;
    return !isPlaced && versions.every((version) => version && isRegular(version))
      ? [{ index, ids: versions.map((version) => (version as Version).id) }]
      : [];
  });
  // Among look-alikes, hundreds of findings may be about one and the same edit.
  await workspace.evidence.forItems(
    [...groupBy(edits, ({ ids }) => ids.join()).values()],
    ([{ ids }]) => ids,
    (alike, contents) => {
      const [{ ids }] = alike;
      const lines = editedLines(contents, ids[1] === ids[2]);
      for (const { index } of alike) Object.assign(places[index], lines);
    },
  );
  for (const [index, { draft, audit }] of findings.entries()) {
    const [move] = movesOf(findings[index], main);
    if (move && draft.mover === head)
      places[index] = { path: move.path, line: move.toLine, endLine: move.toLine, inHead: true };
    else if (move) Object.assign(places[index], { line: move.line, endLine: move.endLine });
    const [passage] = places[index].inHead ? (draft.passages ?? []) : [];
    if (passage && (draft.undoes || audit.merge.trees[audit.merge.head] === tree))
      Object.assign(places[index], { line: passage.line, endLine: passage.endLine });
    if (draft.references && places[index].inHead)
      Object.assign(places[index], await lineOfReference(main, shown[index], draft.references));
    if (places[index].inHead || audit.merge.sides[draft.mover] !== "head") continue;
    const path = await standIn(
      main,
      tree,
      draft.references ? draft.move?.to : (draft.suggestion ?? draft.alternatives[0])?.path,
    );
    if (path !== undefined) Object.assign(places[index], { path, inHead: true });
  }
  return places;
}
