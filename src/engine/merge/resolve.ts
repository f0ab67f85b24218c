import { ensure, isDefined } from "../collections.js";
import { Listing, type Offset } from "../objects/listing.js";
import { comparePaths, joinPath, nameOf, type Path, parentsOf } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { MODE, sameVersion, type TreeEntry, type Version } from "../objects/tree.js";
import type { Conflict, MergeSummary } from "../report.js";
import { applyRenames } from "./apply-renames.js";
import { Layout, type Revision, type Slot, slotOf } from "./layout.js";
import type { FileMerge, FileMerger } from "./merge-file.js";
import type { PathNode } from "./path-node.js";
import type { MergePlan } from "./plan.js";
import { mergeInputOf, resolveSlot } from "./resolve-slot.js";
import { ANCESTOR, OURS, type Parent, THEIRS, type Versions } from "./sides.js";
import type { TreeWalk } from "./tree-walk.js";

export interface MergeResult extends MergeSummary {
  stages: Map<Path, Versions>;
  /** The paths whose content came from combining two versions. */
  combined: Path[];
}

const kindsByPath = new WeakMap<MergeResult, Map<Path, Conflict["kind"][]>>();

/** Whether a conflict names a path, or a file stands where one of its directories should be. */
export function conflictsAt(result: MergeResult, path: Path): boolean {
  if (result.clean) return false;
  const named = kindsByPath.get(result) ?? new Map<Path, Conflict["kind"][]>();
  if (!kindsByPath.has(result)) {
    for (const { kind, paths } of result.conflicts) for (const each of paths) ensure(named, each, () => []).push(kind);
    kindsByPath.set(result, named);
  }
  return (
    result.stages.has(path) ||
    named.has(path) ||
    parentsOf(path).some((above) => named.get(above)?.includes("file-directory"))
  );
}

/** A directory of the result that has to be written afresh. */
interface Outline {
  node: PathNode | undefined;
  /** One parent's version of the directory, which stands but for the entries at `dropped`. */
  base: Listing;
  dropped: Offset[];
  /** Entries taken whole from the other parent. */
  settled: TreeEntry[];
  open: OpenEntry[];
}

interface OpenEntry {
  name: string;
  slot: Slot | undefined;
  directory: Outline | Version | undefined;
  /** The parent that has the file, if a directory is in its way. */
  fileOwner: Parent;
}

const UNDECIDED = Symbol("undecided");

function trivialMerge(ancestor?: Version, ours?: Version, theirs?: Version): Version | undefined | typeof UNDECIDED {
  if (sameVersion(ancestor, ours)) return theirs;
  return sameVersion(ancestor, theirs) || sameVersion(ours, theirs) ? ours : UNDECIDED;
}

/** Takes whole every entry that needs no decision, and gathers the slots of the others. */
function outline(layout: Layout, path: Path, node: PathNode | undefined, slots: Slot[]): Outline {
  const settled: TreeEntry[] = [];
  const dropped: Offset[] = [];
  const side = node?.soleChanger ?? OURS;
  const drop = (child: PathNode | undefined): void => {
    if (child?.shape.isIn(side)) dropped.push(child.table.offsetOf(child.row, side));
  };
  const open: OpenEntry[] = [];
  const add = (name: string, child: PathNode | undefined): void => {
    const childPath = child?.path ?? joinPath(path, name);
    const slot = layout.get(childPath) ?? (child?.hasFile ? slotOf(childPath, child) : undefined);
    const whole = layout.touchedNames(childPath)
      ? UNDECIDED
      : trivialMerge(child?.directory(ANCESTOR), child?.directory(OURS), child?.directory(THEIRS));
    if (slot) slots.push(slot);
    open.push({
      name,
      slot,
      directory: whole === UNDECIDED ? outline(layout, childPath, child, slots) : whole,
      fileOwner: child?.directory(OURS) || !slot?.files[OURS] ? THEIRS : OURS,
    });
  };
  const touched = layout.touchedNames(path);
  for (const child of node?.childrenWhere(({ soleChanger }) => soleChanger !== side) ?? []) {
    if (touched?.has(child.name)) continue;
    const whole = trivialMerge(child.version(ANCESTOR), child.version(OURS), child.version(THEIRS));
    drop(child);
    if (whole === UNDECIDED) add(child.name, child);
    else if (whole) settled.push({ name: child.name, mode: whole.mode, id: whole.id });
  }
  for (const name of touched ?? []) {
    const child = node?.child(name);
    drop(child);
    add(name, child);
  }
  return { node, base: node?.table.listingOf(node.row, side) ?? Listing.EMPTY, dropped, settled, open };
}

class TreeWriter {
  readonly stages = new Map<Path, Versions>();

  constructor(
    readonly merger: FileMerger,
    readonly merges: ReadonlyMap<Slot, FileMerge>,
    readonly conflicts: Conflict[],
  ) {}

  /** Undefined when nothing is left in the directory. */
  write({ node, base, dropped, settled, open }: Outline): ObjectId | undefined {
    const { workspace, style } = this.merger;
    const entries = [...settled];
    let names: Set<string> | undefined;
    const aside = (path: Path, parent: Parent): Path => {
      names ??= new Set(open.map(({ name }) => name));
      const wanted = `${path}~${style.labels[parent].replaceAll("/", "_")}`;
      let free = wanted;
      // A name that any of the three trees has is taken, even if the result drops it.
      for (let suffix = 0; names.has(nameOf(free)) || node?.child(nameOf(free)); suffix++) free = `${wanted}_${suffix}`;
      names.add(nameOf(free));
      return free;
    };
    for (const { name, slot, directory, fileOwner } of open) {
      const id = directory && ("open" in directory ? this.write(directory) : directory.id);
      if (id) entries.push({ name, mode: MODE.directory, id });
      if (!slot) continue;
      const placed = resolveSlot(slot, {
        virtual: style.depth > 0,
        merged: this.merges.get(slot),
        displaced: id ? fileOwner : undefined,
        aside,
        conflicts: this.conflicts,
      });
      for (const { path, version, stages } of placed) {
        if (version) entries.push({ name: nameOf(path), mode: version.mode, id: version.id });
        if (stages) this.stages.set(path, stages);
      }
    }
    const listing = base.edited(dropped, entries);
    return listing.size > 0 ? workspace.writeTree(listing) : undefined;
  }
}

/** Carries out a plan. The walk must have read every directory that both parents changed, or that the plan names. */
export async function resolveMerge(
  walk: TreeWalk,
  plan: MergePlan,
  merger: FileMerger,
  revisions: readonly Revision[] = [],
): Promise<MergeResult> {
  const { workspace } = merger;
  const conflicts = plan.impasses.map(({ conflict }) => conflict);
  const layout = new Layout(walk);
  const early = applyRenames(layout, plan, revisions, conflicts);
  const slots: Slot[] = [];
  const root = outline(layout, "", walk.root, slots);

  if (early.length > 0) {
    const all = [...early, ...slots.map(mergeInputOf).filter(isDefined)];
    await workspace.blobs.prefetch(all.flatMap((input) => merger.blobsOf(input)));
    for (const [index, result] of (await merger.mergeAll(early)).entries()) early[index].store(result);
  }
  const merging = slots.flatMap((slot) => {
    const input = mergeInputOf(slot);
    return input ? [{ slot, input }] : [];
  });
  const results = await merger.mergeAll(merging.map(({ slot, input }) => ({ ...input, path: slot.path })));
  const writer = new TreeWriter(merger, new Map(merging.map(({ slot }, index) => [slot, results[index]])), conflicts);
  const tree = writer.write(root) ?? workspace.emptyTree;
  return {
    clean: conflicts.length === 0,
    tree,
    conflictedPaths: [...writer.stages.keys()].sort(comparePaths),
    conflicts: conflicts.sort((a, b) => comparePaths(a.paths[0], b.paths[0])),
    stages: writer.stages,
    combined: merging.filter(({ input }) => merger.blobsOf(input).length > 0).map(({ slot }) => slot.path),
  };
}
