import { groupBy } from "../collections.js";
import type { Offset } from "./listing.js";
import type { Path } from "./path.js";
import type { ObjectId } from "./store.js";
import type { TreeEntry, Version } from "./tree.js";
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
    const inside = beneath.map(([path, version]): FileEdit => [path.slice(name.length + 1), version]);
    const version = inside[0][0] === "" ? inside[0][1] : { ...old, id: await withFiles(workspace, old.id, inside) };
    dropped.push(at);
    if (version && version.id !== workspace.emptyTree) entries.push({ name, mode: version.mode, id: version.id });
  }
  return workspace.writeTree(listing.edited(dropped, entries));
}
