import { ensure, isDefined } from "../../collections.js";
import type { Lineage, Lineages } from "../../lineage/lineage.js";
import type { Places } from "../../lineage/rewrites/places.js";
import { Refactoring } from "../../lineage/rewrites/refactoring.js";
import type { Rewrite } from "../../lineage/rewrites/target.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergeResult } from "../../merge/resolve.js";
import { ANCESTOR, OURS, PARENTS, type Parent, THEIRS } from "../../merge/sides.js";
import { BATCH } from "../../objects/batches.js";
import { lookUpFiles } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { hasNoReferences, isText } from "../../syntax/mentions.js";
import { Decisions } from "../decisions.js";
import { mendOutcome, type ResultFile } from "./mend-result.js";
import { type EvidenceOf, placesUnder } from "./placement.js";
import { editedResult } from "./result-edits.js";
import { findSuspects, type Suspect } from "./suspects.js";
import { findWithdrawals, isOverAFile, type Withdrawal } from "./withdrawals.js";

/** Of one side's new and changed files, for one merge. */
const MAX_FILES = 20_000;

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

interface Relinking {
  result: MergeResult;
  relinked: Relinked[];
}

const mayHoldReferences = (file: FileEntry): boolean =>
  isRegular(file) && isText(file.name) && !hasNoReferences(file.path);

const editsFor = ({ source, theirs, heir }: Withdrawal): Parameters<typeof editedResult>[2] => [
  ...[...new Set([source.path, theirs])].map((path) => [path, null] as const),
  ...(heir ? [[heir.place, { version: heir.file, stages: undefined }] as const] : []),
];

/** Makes each side's refactoring again on the other side's lines, in the result of a merge. */
export class Relinker {
  readonly #sides = new Map<Parent, Promise<{ refactoring: Refactoring; files: FileEntry[] } | undefined>>();
  /** What the audit found. The fix asks for the same again. */
  readonly #audited = new Map<string, { relinking: Relinking; wanted: (path: Path) => boolean }>();

  constructor(readonly lineages: Lineages) {}

  /** `result` is the merge under these decisions. Only the editor's files that are `wanted` are looked at. */
  async relink(
    decisions: Decisions,
    result: MergeResult,
    wanted: (path: Path) => boolean,
    evidenceOf?: EvidenceOf,
  ): Promise<Relinking> {
    const key = `${result.tree} ${decisions.all.map(({ role, path, to, following }) => [role, path, to, Boolean(following)])}`;
    const known = evidenceOf ? undefined : this.#audited.get(key);
    const isSame =
      known?.relinking.relinked.every(({ file }) => wanted(file.path)) &&
      [...decisions.treatments.keys()].every(known.wanted);
    if (known && isSame) return known.relinking.relinked.length > 0 ? known.relinking : { result, relinked: [] };
    const relinking = await this.#relink(decisions, result, wanted, evidenceOf ?? (() => undefined));
    if (evidenceOf) this.#audited.set(key, { relinking, wanted });
    return relinking;
  }

  async #relink(
    decisions: Decisions,
    result: MergeResult,
    wanted: (path: Path) => boolean,
    evidenceOf: EvidenceOf,
  ): Promise<Relinking> {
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
      const suspects = await findSuspects(placement, files, renamed, current);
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

  /** Lets a remote store get, in one request, all that an ordinary merge reads here: the smaller side, and what it may name. */
  async announce(): Promise<void> {
    const { lineages } = this;
    const { workspace } = lineages.merge;
    if (!workspace.repository.store.prefetch) return;
    const sides = [await lineages.of(OURS), await lineages.of(THEIRS)];
    const sizeOf = ({ changes: { added, deleted, after } }: Lineage): number =>
      added.rows.length + deleted.rows.length + after.rows.length;
    const [small, large] = sides.sort((a, b) => sizeOf(a) - sizeOf(b));
    if (sizeOf(small) === 0 || sizeOf(small) > BATCH) return;
    const { added, deleted, before, after } = small.changes;
    const files = [added, deleted, before, after].flatMap(({ all }) => all).filter(mayHoldReferences);
    await workspace.evidence.prefetch([...files.map(({ id }) => id), ...new Refactoring(large).blobsFor(files)]);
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
      (mayHoldReferences(file) || lineages.merge.result.stages.has(file.path)) &&
      file.id !== file.node.file(parent)?.id &&
      (deleted.withId(file.id).length === 0 ||
        (!file.node.parent?.directory(parent) && file.node.parent?.directory(ANCESTOR) !== undefined));
    const files = [...added.all, ...after.all].filter(isWritten);
    if (files.length > MAX_FILES)
      lineages.boundsReached.add(`References were checked in no more than ${MAX_FILES} files of each side.`);
    return { refactoring, files: files.slice(0, MAX_FILES) };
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
