import type { Path } from "./path.js";
import type { ObjectId } from "./store.js";
import { isDirectory, MODE, type Version } from "./tree.js";
import type { Workspace } from "./workspace.js";

export interface Place {
  tree: ObjectId;
  path: Path;
}

/** What each tree holds at each path. It reads one batch of trees for each level of depth. */
export async function lookUp(workspace: Workspace, places: readonly Place[]): Promise<(Version | undefined)[]> {
  const names = places.map(({ path }) => (path === "" ? [] : path.split("/")));
  const found = places.map(({ tree }): Version | undefined => ({ mode: MODE.directory, id: tree }));
  let descending = places.map((_, index) => index);
  for (let depth = 0; ; depth++) {
    descending = descending.filter((index) => {
      if (depth >= names[index].length) return false;
      if (!isDirectory(found[index])) found[index] = undefined;
      return found[index] !== undefined;
    });
    if (descending.length === 0) return found;
    const listings = await workspace.readListings(descending.map((index) => (found[index] as Version).id));
    for (const [at, index] of descending.entries()) found[index] = listings[at].entryNamed(names[index][depth]);
  }
}

/** As `lookUp` in one tree, but a directory counts as absent. */
export async function lookUpFiles(
  workspace: Workspace,
  tree: ObjectId,
  paths: readonly Path[],
): Promise<(Version | undefined)[]> {
  const found = await lookUp(
    workspace,
    paths.map((path) => ({ tree, path })),
  );
  return found.map((version) => (isDirectory(version) ? undefined : version));
}
