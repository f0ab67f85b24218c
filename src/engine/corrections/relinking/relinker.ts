import { ensure, increment, isDefined } from "../../collections.js";
import type { Lineages } from "../../lineage/lineage.js";
import type { Places } from "../../lineage/rewrites/places.js";
import { Refactoring } from "../../lineage/rewrites/refactoring.js";
import { findRewrites } from "../../lineage/rewrites/rewrites.js";
import type { Rewrite } from "../../lineage/rewrites/target.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergeResult } from "../../merge/resolve.js";
import { ANCESTOR, PARENTS, type Parent } from "../../merge/sides.js";
import { BATCH } from "../../objects/batches.js";
import { lookUpFiles } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { hasNoReferences } from "../../syntax/mentions.js";
import { isImportLine, moduleSystemOf } from "../../syntax/modules.js";
import { isGenerated } from "../../syntax/notices.js";
import { isBinary } from "../../text/lines.js";
import { licenceHeaderLength } from "../../words/words.js";
import { Decisions } from "../decisions.js";
import { mendOutcome, type ResultFile } from "./mend-result.js";
import { type EvidenceOf, type Placement, placesUnder } from "./placement.js";
import { editedResult } from "./result-edits.js";
import { findWithdrawals, isOverAFile, type Withdrawal } from "./withdrawals.js";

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
  /** Set if the editor deleted or renamed it: the ancestor's path, and the mover's. */
  withdrawn?: { path: Path; theirs: Path };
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

const editsFor = ({ source, theirs, heir }: Withdrawal): Parameters<typeof editedResult>[2] => [
  ...[...new Set([source.path, theirs])].map((path) => [path, null] as const),
  ...(heir ? [[heir.place, { version: heir.file, stages: undefined }] as const] : []),
];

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
    const { workspace } = this.lineages.merge;
    const relinked: Relinked[] = [];
    let current = result;
    for (const parent of PARENTS) {
      const side = await ensure(this.#sides, parent, () => this.#survey(parent));
      if (!side) continue;
      const { refactoring } = side;
      const placement = placesUnder(refactoring, decisions, evidenceOf);
      const withdrawals = (await refactoring.whole(() => findWithdrawals(placement, decisions, current))).filter(
        ({ source, heir }) => wanted((heir?.file ?? source).path),
      );
      current = await editedResult(workspace, current, withdrawals.flatMap(editsFor));
      const renamed = new Set(withdrawals.map(({ heir }) => heir?.file).filter(isDefined));
      const files = [...new Set([...side.files, ...renamed])].filter(({ path }) => wanted(path));
      const suspects = await this.#suspects(placement, files, renamed, current);
      const outcomes = await this.#read(
        current,
        suspects.flatMap(({ places }) => places),
      );
      const { mended, found } = await refactoring.whole(() => this.#mend(placement.places, suspects, outcomes));
      current = await editedResult(workspace, current, [...mended]);
      for (const { source, theirs, heir, rewrites } of withdrawals) {
        const file = heir?.file ?? source;
        const withdrawn = { mover: parent, file, text: "", before: "", places: heir ? [heir.place] : [], rewrites };
        found.set(file, { ...(found.get(file) ?? withdrawn), withdrawn: { path: source.path, theirs } });
      }
      for (const each of found.values()) relinked.push(each);
    }
    return { result: current, relinked };
  }

  /** The files that the editor deleted or renamed, and in which `parent` has no edit of its own to follow. */
  async withdrawnFrom(parent: Parent): Promise<Set<Path>> {
    const { result } = this.lineages.merge;
    const side = result.conflicts.some(isOverAFile) && (await ensure(this.#sides, parent, () => this.#survey(parent)));
    if (!side) return new Set();
    const decisions = new Decisions();
    const placement = placesUnder(side.refactoring, decisions, () => undefined);
    const all = await side.refactoring.whole(() => findWithdrawals(placement, decisions, result));
    return new Set(all.map(({ source }) => source.path));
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
    const isIdle = theirs === 0 && !lineages.merge.result.conflicts.some(isOverAFile);
    if (own === 0 || isIdle || (own < theirs && !(await refactoring.isReal()))) return undefined;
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
    { places, homesOf }: Placement,
    files: readonly FileEntry[],
    renamed: ReadonlySet<FileEntry>,
    result: MergeResult,
  ): Promise<Suspect[]> {
    const { refactoring } = places;
    const { merge, workspace, parent, other } = places.mover;
    // The mover's version of a withdrawn file is dropped, so every line counts as the editor's.
    const items = files.map((file) => ({
      file,
      ancestor: renamed.has(file)
        ? undefined
        : (file.node.file(ANCESTOR) ?? merge.pairings[other].byDestination.get(file.node)?.source),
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
    return suspects;
  }

  async #read(result: MergeResult, paths: readonly Path[]): Promise<Map<Path, ResultFile>> {
    const outcomes = new Map<Path, ResultFile>();
    const otherwise = new Set(result.conflicts.flatMap(({ kind, paths: named }) => (kind === "content" ? [] : named)));
    for (const [at, version] of (await lookUpFiles(this.lineages.merge.workspace, result.tree, paths)).entries()) {
      const path = paths[at];
      if (version && isRegular(version))
        outcomes.set(path, { version, stages: result.stages.get(path), isTextual: !otherwise.has(path) });
    }
    return outcomes;
  }

  async #mend(
    places: Places,
    suspects: readonly Suspect[],
    outcomes: ReadonlyMap<Path, ResultFile>,
  ): Promise<{ mended: Map<Path, ResultFile>; found: Map<FileEntry, Relinked> }> {
    const { parent } = places.mover;
    const mended = new Map<Path, ResultFile>();
    const relinked = new Map<FileEntry, Relinked>();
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
      if (found.places.length > 0) relinked.set(file, found);
    }
    return { mended, found: relinked };
  }
}
