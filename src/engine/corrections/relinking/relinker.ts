import { ensure, increment } from "../../collections.js";
import type { Lineages } from "../../lineage/lineage.js";
import type { Places } from "../../lineage/rewrites/places.js";
import { Refactoring } from "../../lineage/rewrites/refactoring.js";
import { findRewrites } from "../../lineage/rewrites/rewrites.js";
import type { Rewrite } from "../../lineage/rewrites/target.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergeResult } from "../../merge/resolve.js";
import { ANCESTOR, PARENTS, type Parent } from "../../merge/sides.js";
import { BATCH } from "../../objects/batches.js";
import { withBlobs } from "../../objects/edit-tree.js";
import { lookUpFiles } from "../../objects/look-up.js";
import { comparePaths, type Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { hasNoReferences } from "../../syntax/mentions.js";
import { isImportLine, moduleSystemOf } from "../../syntax/modules.js";
import { isGenerated } from "../../syntax/notices.js";
import { isBinary } from "../../text/lines.js";
import { licenceHeaderLength } from "../../words/words.js";
import type { Decisions } from "../decisions.js";
import { mendOutcome, type ResultFile } from "./mend-result.js";
import type { EvidenceOf } from "./placement.js";
import { placesUnder } from "./placement.js";

/** Of one side's new and changed files, for one merge. */
const MAX_FILES = 20_000;
const MAX_BYTES = 1024 * 1024;

/** One of the editor's files, whose references had to be brought up to date. */
export interface Relinked {
  mover: Parent;
  file: FileEntry;
  /** A byte string, and the same of the ancestor's version. */
  text: string;
  before: string;
  /** The files of the result that were changed for it. */
  places: Path[];
  rewrites: Rewrite[];
}

interface Suspect {
  file: FileEntry;
  ancestor: FileEntry | undefined;
  /** Its own place in the result first, if it has one, and then the homes of its carried edits. */
  places: Path[];
  text: string;
  before: string;
}

/** Lines that a text has more often than it had. */
function addedLines(before: string, after: string): Set<string> {
  const counts = new Map<string, number>();
  for (const line of before.split(/(?<=\n)/)) increment(counts, line);
  const added = new Set<string>();
  for (const line of after.split(/(?<=\n)/)) {
    const left = counts.get(line);
    if (left) counts.set(line, left - 1);
    else added.add(line);
  }
  return added;
}

/** Makes each side's refactoring again on the other side's lines, in the result of a merge. */
export class Relinker {
  readonly #sides = new Map<Parent, Promise<{ refactoring: Refactoring; files: FileEntry[] } | undefined>>();

  constructor(readonly lineages: Lineages) {}

  /** `result` is the merge under these decisions. Only the editor's files that are `wanted` are looked at. */
  async relink(
    decisions: Decisions,
    result: MergeResult,
    wanted: (path: Path) => boolean,
    evidenceOf: EvidenceOf = () => undefined,
  ): Promise<{ result: MergeResult; relinked: Relinked[] }> {
    const outcomes = new Map<Path, ResultFile>();
    const relinked: Relinked[] = [];
    for (const parent of PARENTS) {
      const side = await ensure(this.#sides, parent, () => this.#survey(parent));
      if (!side) continue;
      const { refactoring, files } = side;
      const { places, suspects } = await this.#suspects(
        refactoring,
        files.filter(({ path }) => wanted(path)),
        decisions,
        result,
        evidenceOf,
      );
      await this.#read(
        result,
        suspects.flatMap((suspect) => suspect.places),
        outcomes,
      );
      let found: { mended: Map<Path, ResultFile>; relinked: Relinked[] };
      await refactoring.catchUp();
      do found = await this.#mend(places, suspects, outcomes);
      while (await refactoring.catchUp());
      for (const [path, outcome] of found.mended) outcomes.set(path, outcome);
      for (const each of found.relinked) relinked.push(each);
    }
    const changed = new Set(relinked.flatMap(({ places }) => places));
    return {
      result: await this.#written(
        result,
        [...outcomes].filter(([path]) => changed.has(path)),
      ),
      relinked,
    };
  }

  /** The editor's files that could refer to something which `parent` moved. It reads the smaller side first. */
  async #survey(parent: Parent): Promise<{ refactoring: Refactoring; files: FileEntry[] } | undefined> {
    const { lineages } = this;
    const mover = await lineages.of(parent);
    const { added, after, deleted } = (await lineages.of(mover.other)).changes;
    const refactoring = new Refactoring(mover);
    const [own, theirs] = [
      mover.changes.deleted.rows.length + mover.changes.after.rows.length,
      added.rows.length + after.rows.length,
    ];
    if (own === 0 || theirs === 0 || (own < theirs && !(await refactoring.isReal()))) return undefined;
    const isWritten = (file: FileEntry): boolean =>
      isRegular(file) &&
      !hasNoReferences(file.path) &&
      file.id !== file.node.file(parent)?.id &&
      (deleted.withId(file.id).length === 0 ||
        (!file.node.parent?.directory(parent) && file.node.parent?.directory(ANCESTOR) !== undefined));
    const files = [...added.all, ...after.all].filter(isWritten);
    if (files.length > MAX_FILES)
      lineages.boundsReached.add(`References were checked in no more than ${MAX_FILES} files of each side.`);
    return { refactoring, files: files.slice(0, MAX_FILES) };
  }

  /** The files with a new line that may be stale, or with a conflict that a rewrite may have caused. */
  async #suspects(
    refactoring: Refactoring,
    files: readonly FileEntry[],
    decisions: Decisions,
    result: MergeResult,
    evidenceOf: EvidenceOf,
  ): Promise<{ places: Places; suspects: Suspect[] }> {
    const { mover } = refactoring;
    const { merge, workspace, parent, other } = mover;
    const { places, homesOf } = placesUnder(refactoring, decisions, evidenceOf);
    const items = files.map((file) => ({
      file,
      ancestor: file.node.file(ANCESTOR) ?? merge.pairings[other].byDestination.get(file.node)?.source,
    }));
    const blobsOf = ({ file, ancestor }: (typeof items)[0]): ObjectId[] => [
      ancestor && isRegular(ancestor) ? ancestor.id : workspace.emptyBlob,
      file.id,
    ];
    if (workspace.repository.store.prefetch)
      await workspace.evidence.prefetch([...items.flatMap(blobsOf), ...refactoring.blobsFor(files)]);
    const suspects: Suspect[] = [];
    for (let start = 0; start < items.length; start += BATCH) {
      const batch = items.slice(start, start + BATCH);
      const contents = await workspace.evidence.read(batch.flatMap(blobsOf));
      for (const [at, { file, ancestor }] of batch.entries()) {
        const data = contents[2 * at + 1];
        if (data.length > MAX_BYTES || isBinary(data) || isGenerated(file.name, data, licenceHeaderLength(data)))
          continue;
        const [before, text] = [contents[2 * at], data].map((each) => each.toString("latin1"));
        const homes = homesOf(file.path);
        const [added, asked] = [addedLines(before, text), refactoring.questions];
        const holder = { places, path: file.path, system: moduleSystemOf(file.name), text };
        let isSuspect = homes.some((path) => result.stages.has(path));
        // An import that the editor removed comes back if the mover put it on another line.
        isSuspect ||=
          Boolean(ancestor?.node.changedBy(parent)) &&
          [...addedLines(text, before)].some((line) => isImportLine(file.name, line));
        for (const place of homes)
          isSuspect ||= (await findRewrites({ ...holder, place }, (line) => added.has(line))).length > 0;
        if (isSuspect || refactoring.questions > asked) suspects.push({ file, ancestor, places: homes, text, before });
      }
    }
    return { places, suspects };
  }

  async #read(result: MergeResult, paths: readonly Path[], outcomes: Map<Path, ResultFile>): Promise<void> {
    const unread = paths.filter((path) => !outcomes.has(path));
    const otherwise = new Set(result.conflicts.flatMap(({ kind, paths: named }) => (kind === "content" ? [] : named)));
    for (const [at, version] of (await lookUpFiles(this.lineages.merge.workspace, result.tree, unread)).entries()) {
      const path = unread[at];
      if (version && isRegular(version))
        outcomes.set(path, { version, stages: result.stages.get(path), isTextual: !otherwise.has(path) });
    }
  }

  async #mend(
    places: Places,
    suspects: readonly Suspect[],
    outcomes: ReadonlyMap<Path, ResultFile>,
  ): Promise<{ mended: Map<Path, ResultFile>; relinked: Relinked[] }> {
    const { parent } = places.mover;
    const mended = new Map<Path, ResultFile>();
    const relinked: Relinked[] = [];
    for (const { file, ancestor, places: homes, text, before } of suspects) {
      const found: Relinked = { mover: parent, file, text, before, places: [], rewrites: [] };
      for (const place of homes) {
        const outcome = mended.get(place) ?? outcomes.get(place);
        const moved = places.versionAt(place) ?? ancestor?.node.file(parent);
        const mending =
          outcome && (await mendOutcome({ places, path: file.path, place, text, ancestor, moved }, outcome));
        if (!mending) continue;
        mended.set(place, mending.outcome);
        found.places.push(place);
        found.rewrites.push(...mending.rewrites);
      }
      if (found.places.length > 0) relinked.push(found);
    }
    return { mended, relinked };
  }

  async #written(result: MergeResult, outcomes: readonly [Path, ResultFile][]): Promise<MergeResult> {
    if (outcomes.length === 0) return result;
    const stages = new Map(result.stages);
    const settled = new Set<Path>();
    for (const [path, outcome] of outcomes) {
      if (outcome.stages) stages.set(path, outcome.stages);
      else if (stages.delete(path)) settled.add(path);
    }
    const conflicts = result.conflicts.filter(({ paths }) => !paths.some((path) => settled.has(path)));
    const blobs = outcomes.map(([path, { version }]): [Path, ObjectId] => [path, version.id]);
    const tree = await withBlobs(this.lineages.merge.workspace, result.tree, blobs);
    return {
      ...result,
      clean: conflicts.length === 0,
      tree,
      stages,
      conflicts,
      conflictedPaths: [...stages.keys()].sort(comparePaths),
    };
  }
}
