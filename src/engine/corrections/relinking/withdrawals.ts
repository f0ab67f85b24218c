import { isDefined } from "../../collections.js";
import { isFirm } from "../../lineage/certainty.js";
import type { Places } from "../../lineage/rewrites/places.js";
import { learnReplacements } from "../../lineage/rewrites/replacements.js";
import type { Rewrite } from "../../lineage/rewrites/target.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import type { MergeResult } from "../../merge/resolve.js";
import { ANCESTOR } from "../../merge/sides.js";
import { isInside, nameOf, type Path, parentOf } from "../../objects/path.js";
import { isRegular, type Version } from "../../objects/tree.js";
import type { ConflictKind } from "../../report.js";
import { moduleSystemOf } from "../../syntax/modules.js";
import { type Decisions, gitsAnswers } from "../decisions.js";
import { importsIn, withoutImports } from "./import-sets.js";
import { mend } from "./mend.js";
import type { Placement } from "./placement.js";

/** A file that the editor deleted or renamed, and to which the mover did nothing but its refactoring. */
export interface Withdrawal {
  source: FileEntry;
  /** Where the mover has it. */
  theirs: Path;
  /** The editor's renamed file, and its place in the result. */
  heir?: { file: FileEntry; place: Path };
  rewrites: Rewrite[];
}

const OVER_A_FILE: readonly ConflictKind[] = ["modify-delete", "rename-delete", "rename-rename"];

export const isOverAFile = ({ kind }: { kind: ConflictKind }): boolean => OVER_A_FILE.includes(kind);

/**
 * The directory with which a file moved, if the editor still has it. A file that was renamed by itself was meant to be
 * kept, and so was a directory that the editor removed whole.
 */
async function movedWith({ mover, refactoring }: Places, node: PathNode, to: Path): Promise<PathNode | undefined> {
  let top = node.parent as PathNode;
  if (nameOf(to) !== node.name || top.directory(mover.parent)) return undefined;
  if ((await refactoring.moves.ofDirectory(top))?.to !== parentOf(to)) return undefined;
  while (top.parent && !top.parent.directory(mover.parent)) top = top.parent;
  return top.directory(mover.other) ? top : undefined;
}

/** The rewrites that turn the ancestor's version into the mover's, but for the order of imports. */
async function explain(places: Places, source: FileEntry, place: Path, moved: Version): Promise<Rewrite[] | undefined> {
  if (source.mode !== moved.mode) return undefined;
  if (source.id === moved.id) return [];
  if (!isRegular(source)) return undefined;
  const { path, name } = source;
  const contents = await places.mover.workspace.evidence.read([source.id, moved.id]);
  const [text, theirs] = contents.map((data) => data.toString("latin1"));
  const replacements = await learnReplacements(places.refactoring, text, theirs);
  const holder = { places, path, place, system: moduleSystemOf(name), text, replacements };
  const { ancestor, inherited } = await mend(holder, text, theirs, () => false);
  const form = (each: string): string =>
    `${[...importsIn(path, each).keys()].sort()}${withoutImports(path, each, () => true)}`;
  return inherited.length > 0 && form(ancestor) === form(theirs) ? inherited : undefined;
}

/** Git stops at such a file, though the editor would have done the same after the refactoring. */
export async function findWithdrawals(
  { places, homesOf }: Placement,
  decisions: Decisions,
  { conflicts }: MergeResult,
): Promise<Withdrawal[]> {
  const { merge, other } = places.mover;
  const disputed = new Set(conflicts.filter(isOverAFile).flatMap(({ paths }) => paths));
  if (disputed.size === 0) return [];
  const gitsAnswer = gitsAnswers(merge);
  const tangled = new Set(
    conflicts.flatMap((each) => (isOverAFile(each) || each.kind === "content" ? [] : each.paths)),
  );
  const withdrawals: Withdrawal[] = [];
  for (const node of [...disputed].map((path) => merge.walk.find(path)).filter(isDefined)) {
    const source = node.file(ANCESTOR);
    if (!source || node.version(other)) continue;
    const subject = { role: "source", parent: other, path: node.path } as const;
    const decision = decisions.on(subject);
    const renamed = decision ? decision.to : gitsAnswer(subject);
    const file = renamed === null ? undefined : merge.walk.find(renamed)?.file(other);
    const heir = file && { file, place: homesOf(file.path)[0] };
    const moved = await places.of(node);
    const theirs = moved?.to ?? node.path;
    const version = places.versionAt(theirs);
    if (!version || decision?.following || [node.path, theirs, heir?.place].some((path) => tangled.has(path as Path)))
      continue;
    const directory = moved && (await movedWith(places, node, theirs));
    if (moved ? !directory : renamed !== null) continue;
    if (heir && (!heir.place || places.versionAt(heir.place) || isInside(heir.place, directory?.path as Path)))
      continue;
    const rewrites = await explain(places, source, theirs, version);
    if (!rewrites || [...rewrites, moved].some((each) => each && !isFirm(each.evidence))) continue;
    const cause = { from: node.path, to: theirs };
    const move = moved && {
      ...cause,
      start: 0,
      end: 0,
      text: "",
      cause,
      evidence: moved.evidence,
      context: "code" as const,
    };
    withdrawals.push({ source, theirs, heir, rewrites: move ? [move, ...rewrites] : rewrites });
  }
  return withdrawals;
}
