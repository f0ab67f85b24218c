import { algorithmOf, hashObject } from "../../engine/objects/hash.js";
import type { GitObject, ObjectId, ObjectType } from "../../engine/objects/store.js";
import type { LocalRepository } from "../local-repository.js";

/** `like` is any id of the repository, and tells its hash function. */
export const makeObject = (like: ObjectId, type: ObjectType, data: Buffer): GitObject => ({
  id: hashObject(algorithmOf(like), type, data),
  type,
  data,
});

export const emptyTree = (like: ObjectId): ObjectId => makeObject(like, "tree", Buffer.alloc(0)).id;

/** Git and the engine merge commits, so a tree that has none is given one. No branch ever holds it. */
export function makeCommit(tree: ObjectId, parents: readonly ObjectId[], message = ""): GitObject {
  const who = `merge-preview <> ${Math.floor(Date.now() / 1000)} +0000`;
  const links = parents.map((parent) => `parent ${parent}\n`).join("");
  return makeObject(tree, "commit", Buffer.from(`tree ${tree}\n${links}author ${who}\ncommitter ${who}\n\n${message}`));
}

export async function storeCommit(
  repository: LocalRepository,
  tree: ObjectId,
  parent: ObjectId | null,
): Promise<ObjectId> {
  const commit = makeCommit(tree, parent ? [parent] : []);
  await repository.write([commit]);
  return commit.id;
}
