import type { GitObject, ObjectId, ObjectStore } from "../engine/objects/store.js";

/** A store that does as `store` does, but for `changes`. */
export function extendStore(store: ObjectStore, changes: Partial<ObjectStore>): ObjectStore {
  return {
    read: store.read.bind(store),
    prefetch: store.prefetch?.bind(store),
    shallowCommits: store.shallowCommits,
    ...changes,
  };
}

/** A store that also has `objects`, and whatever is added to them later. */
export function withObjects(store: ObjectStore, objects: ReadonlyMap<ObjectId, GitObject>): ObjectStore {
  const others = (ids: readonly ObjectId[]): ObjectId[] => ids.filter((id) => !objects.has(id));
  return extendStore(store, {
    prefetch: store.prefetch && (async (type, ids) => store.prefetch?.(type, others(ids))),
    async read(type, ids) {
      const known = ids.map((id) => objects.get(id)?.data);
      const stored = others(ids);
      const read = stored.length > 0 ? await store.read(type, stored) : [];
      let next = 0;
      return known.map((data) => data ?? read[next++]);
    },
  });
}
