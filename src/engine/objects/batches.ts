/** A batch of ordinary files fits in a pipe, so that git can read one while we work on another. */
export const BATCH = 48;
/** Trees are far smaller than files. */
export const TREE_BATCH = 1024;

/** Reads items a batch at a time, always with the next two already asked for. */
export async function inBatches<Item, Content>(
  items: readonly Item[],
  size: number,
  read: (batch: readonly Item[]) => Promise<Content[]>,
  visit: (item: Item, content: Content) => void,
): Promise<void> {
  const request = (start: number): Promise<Content[]> => {
    const reading = start < items.length ? read(items.slice(start, start + size)) : Promise.resolve([]);
    // If an earlier batch fails, nothing awaits this one.
    reading.catch(() => {});
    return reading;
  };
  const reading = [request(0), request(size)];
  for (let start = 0; start < items.length; start += size) {
    reading.push(request(start + 2 * size));
    const batch = await (reading.shift() as Promise<Content[]>);
    for (let index = 0; index < batch.length; index++) visit(items[start + index], batch[index]);
  }
}
