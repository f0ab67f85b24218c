import type { Path } from "../objects/path.js";
import { isRegular, sameType, sameVersion, type Version } from "../objects/tree.js";
import type { Conflict } from "../report.js";
import type { Slot } from "./layout.js";
import type { FileMerge, FileMergeInput } from "./merge-file.js";
import { ANCESTOR, OURS, PARENTS, type Parent, THEIRS, type Versions } from "./sides.js";

/** What a slot leaves at one path. `stages` is set when the path is conflicted. */
export interface Placed {
  path: Path;
  version: Version | undefined;
  stages?: Versions;
}

export interface SlotContext {
  virtual: boolean;
  /** The result of `mergeInputOf`, if it gave one. */
  merged: FileMerge | undefined;
  /** Set when a directory takes the path: the parent whose file has to give way. */
  displaced: Parent | undefined;
  /** A free path beside this one, for a parent's version. */
  aside(path: Path, parent: Parent): Path;
  conflicts: Conflict[];
}

/** The three-way merge that a slot needs, if any. */
export function mergeInputOf({ files: [ancestor, ours, theirs], origins, winner }: Slot): FileMergeInput | undefined {
  if (winner || !ours || !theirs || !sameType(ours, theirs)) return undefined;
  return { files: [ancestor, ours, theirs], origins, nested: false };
}

function only(parent: Parent, version: Version | undefined, ancestor?: Version): Versions {
  return parent === OURS ? [ancestor, version, undefined] : [ancestor, undefined, version];
}

/** Two kinds of file cannot merge. A regular one moves aside; of a symlink and a submodule, both do. */
function separateKinds(path: Path, files: Versions, { aside, conflicts }: SlotContext): Placed[] {
  const ancestor = files[ANCESTOR];
  const regular = PARENTS.find((parent) => isRegular(files[parent] as Version));
  const placed = PARENTS.map((parent) => {
    const version = files[parent] as Version;
    return {
      path: regular === undefined || regular === parent ? aside(path, parent) : path,
      version,
      stages: only(parent, version, ancestor && sameType(ancestor, version) ? ancestor : undefined),
    };
  });
  conflicts.push({ kind: "distinct-types", paths: [...new Set([path, ...placed.map((entry) => entry.path)])] });
  return placed;
}

export function resolveSlot(slot: Slot, context: SlotContext): Placed[] {
  const { files, winner, contested } = slot;
  const { virtual, merged, displaced, conflicts } = context;
  const [ancestor, ours, theirs] = files;
  if (winner && !files[winner]) return [];
  if (!ours && !theirs)
    return ancestor && contested && !displaced ? [{ path: slot.path, version: undefined, stages: files }] : [];

  const path = displaced ? context.aside(slot.path, displaced) : slot.path;
  if (displaced) conflicts.push({ kind: "file-directory", paths: [path, slot.path] });
  const stages = contested || displaced ? files : undefined;
  if (winner) return [{ path, version: files[winner], stages }];

  if (merged) {
    const { version, conflict } = merged;
    if (!conflict) return [{ path, version, stages: displaced ? only(displaced, version) : stages }];
    conflicts.push({ kind: conflict === "content" && !ancestor ? "add-add" : conflict, paths: [path] });
    return [{ path, version, stages: files }];
  }
  if (ours && theirs)
    return virtual ? [{ path, version: ancestor, stages: files }] : separateKinds(path, files, context);

  const survivor = files[ours ? OURS : THEIRS];
  if (!ancestor) return [{ path, version: survivor, stages }];
  if (!contested || !sameVersion(ancestor, survivor)) conflicts.push({ kind: "modify-delete", paths: [path] });
  return [{ path, version: virtual ? ancestor : survivor, stages: files }];
}
