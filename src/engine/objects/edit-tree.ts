import { groupBy } from "../collections.js";
import type { Offset } from "./listing.js";
import type { Path } from "./path.js";
import type { ObjectId } from "./store.js";
import type { TreeEntry } from "./tree.js";
import type { Workspace } from "./workspace.js";

/** A tree in which these files, which it has, hold other blobs. */
export async function withBlobs(
  workspace: Workspace,
  tree: ObjectId,
  blobs: Iterable<[Path, ObjectId]>,
): Promise<ObjectId> {
  const [listing] = await workspace.readListings([tree]);
  const [dropped, entries]: [Offset[], TreeEntry[]] = [[], []];
  for (const [name, beneath] of groupBy(blobs, ([path]) => path.split("/", 1)[0])) {
    const at = listing.find(name) as Offset;
    const { mode, id } = listing.entryAt(at);
    const inside = beneath.map(([path, blob]): [Path, ObjectId] => [path.slice(name.length + 1), blob]);
    dropped.push(at);
    entries.push({ name, mode, id: inside[0][0] === "" ? inside[0][1] : await withBlobs(workspace, id, inside) });
  }
  return workspace.writeTree(listing.edited(dropped, entries));
}
