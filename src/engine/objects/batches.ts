import type { ObjectId } from "./store.js";

/** Small enough that a batch of ordinary files is a few megabytes, and that git reads one while we work on another. */
export const BATCH = 256;
/** Trees are far smaller than files. */
export const TREE_BATCH = 1024;

/** Reads ids a batch at a time, always with the next batch already asked for. */
export async function inBatches<Content>(
  ids: readonly ObjectId[],
  size: number,
  read: (batch: readonly ObjectId[]) => Promise<Content[]>,
  visit: (id: ObjectId, content: Content) => void,
): Promise<void> {
  const request = (start: number): Promise<Content[]> => {
    const reading = start < ids.length ? read(ids.slice(start, start + size)) : Promise.resolve([]);
    // If an earlier batch fails, nothing awaits this one.
    reading.catch(() => {});
    return reading;
  };
  let reading = request(0);
  for (let start = 0; start < ids.length; start += size) {
    const next = request(start + size);
    const batch = await reading;
    for (let index = 0; index < batch.length; index++) visit(ids[start + index], batch[index]);
    reading = next;
  }
}
