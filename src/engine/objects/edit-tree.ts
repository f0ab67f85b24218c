import { groupBy } from "../collections.js";
import type { Offset } from "./listing.js";
import type { Path } from "./path.js";
import type { ObjectId } from "./store.js";
import { isDirectory, type TreeEntry, type Version } from "./tree.js";
import type { Workspace } from "./workspace.js";

type FileEdit = [Path, Version | undefined];

/** A tree in which files that it has are replaced, or removed. A directory that loses all its files goes too. */
export async function withFiles(workspace: Workspace, tree: ObjectId, edits: readonly FileEdit[]): Promise<ObjectId> {
  const [listing] = await workspace.readListings([tree]);
  const [dropped, entries]: [Offset[], TreeEntry[]] = [[], []];
  for (const [name, beneath] of groupBy(edits, ([path]) => path.split("/", 1)[0])) {
    const at = listing.find(name);
    if (at === undefined) continue;
    const old = listing.entryAt(at);
    // A merge can leave a directory where an edit expects a file, or a file above it. The tree then lacks that file.
    const fitting = beneath.filter(([path]) => (path !== name) === isDirectory(old));
    if (fitting.length === 0) continue;
    const inside = fitting.map(([path, version]): FileEdit => [path.slice(name.length + 1), version]);
    const version = isDirectory(old) ? { ...old, id: await withFiles(workspace, old.id, inside) } : inside[0][1];
    dropped.push(at);
    if (version && version.id !== workspace.emptyTree) entries.push({ name, mode: version.mode, id: version.id });
  }
  return workspace.writeTree(listing.edited(dropped, entries));
}
