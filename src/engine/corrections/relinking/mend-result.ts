import { learnReplacements } from "../../lineage/rewrites/replacements.js";
import { isTold } from "../../lineage/rewrites/rewrites.js";
import type { Holder, Rewrite } from "../../lineage/rewrites/target.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import { MARKER_SIZE } from "../../merge/merge-file.js";
import { ANCESTOR, type Parent, type Triple, type Versions } from "../../merge/sides.js";
import type { Path } from "../../objects/path.js";
import { isRegular, type Version } from "../../objects/tree.js";
import { moduleSystemOf } from "../../syntax/modules.js";
import { mergeText } from "../../text/merge-text.js";
import { importsIn, mergeImportSets } from "./import-sets.js";
import { mend, withoutSpareImports } from "./mend.js";

/** One of the editor's files, and one file of the result that has lines of it. */
export interface Spot extends Omit<Holder, "system"> {
  /** The ancestor's version of the editor's file, and the mover's version of the file at `place`. */
  ancestor: Version | undefined;
  moved: Version | undefined;
}

/** A file of the result. It has stages if it is in conflict. */
export interface ResultFile {
  version: Version;
  stages: Versions | undefined;
  /** Its only conflict is between lines, so merging it again could settle it. */
  isTextual: boolean;
}

export interface Mending {
  outcome: ResultFile;
  rewrites: Rewrite[];
}

const conflictsIn = (text: string): number => text.match(/^<{7,} /gm)?.length ?? 0;

async function readTexts({ workspace }: CommitMerge, versions: readonly (Version | undefined)[]): Promise<string[]> {
  const ids = versions.map((version) => (version && isRegular(version) ? version.id : workspace.emptyBlob));
  return (await workspace.blobs.read(ids)).map((data) => data.toString("latin1"));
}

const written = ({ workspace }: CommitMerge, { mode }: Version, text: string): Version => ({
  mode,
  id: workspace.writeBlob(Buffer.from(text, "latin1")),
});

/** Merges the ancestor's, the mover's and the editor's text. */
async function mergeAgain(
  { places: { mover }, place }: Spot,
  like: Versions,
  texts: readonly string[],
): Promise<ResultFile & { text: string }> {
  const { merge, parent } = mover;
  const order = [ANCESTOR, parent, mover.other];
  const files = like.map((version, tree) =>
    written(merge, version as Version, texts[order.indexOf(tree as Parent)]),
  ) as Triple<Version>;
  const [{ version, conflict }] = await merge.merger.mergeAll([
    { files, origins: [place, place, place], path: place, nested: false },
  ]);
  const [text] = await readTexts(merge, [version]);
  return { version: version as Version, stages: conflict && files, isTextual: true, text };
}

/** Rewrites all three versions and merges them again, which settles the conflicts that the rewrite alone caused. */
async function mendConflict(
  spot: Spot,
  stages: Versions,
  marked: string,
  isEditors: IsEditors,
): Promise<Mending | undefined | "as text"> {
  const { merge, parent, other } = spot.places.mover;
  const texts = await readTexts(merge, [stages[ANCESTOR], stages[parent], stages[other]]);
  // A carried edit may have been left in conflict on purpose, where lines alone would merge.
  const plain = mergeText(
    texts.map((text) => Buffer.from(text, "latin1")),
    { ours: "", theirs: "", size: MARKER_SIZE },
    merge.workspace.rules,
  );
  if (texts.some(conflictsIn) || plain.clean || conflictsIn(plain.data.toString("latin1")) !== conflictsIn(marked))
    return "as text";
  const replacements = await learnReplacements(spot.places.refactoring, texts[0], texts[1]);
  const mended = await mend({ ...holderOf(spot, texts[2]), replacements }, texts[0], texts[1], isEditors);
  if (mended.own.length + mended.inherited.length === 0) return undefined;
  const [old, theirs] = [mended.ancestor, texts[1]].map((text) => importsIn(spot.place, text));
  const addedByMover = new Set([...theirs.keys()].filter((key) => !old.has(key)));
  const versions = [mended.ancestor, texts[1], withoutSpareImports(spot.place, mended.edited, mended, addedByMover)];
  let merged = await mergeAgain(spot, stages, versions);
  const hasImports = mended.inherited.some(({ context }) => context === "import");
  const asSets = merged.stages && hasImports ? mergeImportSets(spot.place, versions) : undefined;
  const second = asSets && (await mergeAgain(spot, stages, asSets));
  if (second && conflictsIn(second.text) < conflictsIn(merged.text)) merged = second;
  const isStale = mended.own.some((rewrite) => !isTold(rewrite));
  if (merged.stages) return isStale ? { outcome: merged, rewrites: mended.own } : undefined;
  const text = withoutSpareImports(
    spot.place,
    merged.text,
    mended,
    removedImports(spot.place, versions[0], versions[2]),
  );
  const rewrites = isStale ? mended.own : [...mended.own, ...mended.inherited];
  return { outcome: { ...merged, version: written(merge, merged.version, text) }, rewrites };
}

type IsEditors = (rewrite: Rewrite) => boolean;

const holderOf = ({ places, path, place }: Spot, text: string): Holder => ({
  places,
  path,
  place,
  system: moduleSystemOf(path),
  text,
});

function removedImports(path: Path, before: string, after: string): Set<string> {
  const kept = importsIn(path, after);
  return new Set([...importsIn(path, before).keys()].filter((key) => !kept.has(key)));
}

/** Brings the editor's lines in one file of the result up to date. Undefined if they are. */
export async function mendOutcome(spot: Spot, outcome: ResultFile): Promise<Mending | undefined> {
  const { merge, other } = spot.places.mover;
  const { version, stages, isTextual } = outcome;
  // The file may have carried lines of others as well.
  const isEditors: IsEditors = ({ from }) => spot.text.includes(from);
  const [ancestor, moved, text] = await readTexts(merge, [spot.ancestor, spot.moved, version]);
  const settled =
    stages?.every((stage) => stage && isRegular(stage)) && isTextual
      ? await mendConflict(spot, stages, text, isEditors)
      : "as text";
  if (settled !== "as text") return settled;

  const mended = await mend(holderOf(spot, text), ancestor, moved, isEditors);
  const mayReturn = !stages && mended.inherited.length > 0 && removedImports(spot.path, ancestor, spot.text).size > 0;
  const editors = mayReturn && (await mend(holderOf(spot, spot.text), ancestor, moved, isEditors)).edited;
  const removed = editors ? removedImports(spot.place, mended.ancestor, editors) : new Set<string>();
  const tidy = stages ? mended.edited : withoutSpareImports(spot.place, mended.edited, mended, removed);
  const returned =
    tidy === mended.edited ? [] : mended.inherited.filter(({ to }) => [...removed].some((key) => key.includes(to)));
  const rewrites = [...mended.own, ...mended.repeated, ...returned];
  if (rewrites.every(isTold)) return undefined;
  const [stage] = await readTexts(merge, [stages?.[other]]);
  const restaged =
    stages?.[other] &&
    written(merge, stages[other], (await mend(holderOf(spot, stage), ancestor, moved, isEditors)).edited);
  return {
    outcome: {
      ...outcome,
      version: written(merge, version, tidy),
      stages: restaged ? (stages.with(other, restaged) as Versions) : stages,
    },
    rewrites,
  };
}
