import { typeOf } from "../objects/tree.js";
import { KeyIndex, NO_PLACE } from "./key-index.js";
import { ID_KEY, type PathTable, type Row } from "./path-table.js";
import { ANCESTOR, type Parent } from "./sides.js";

/** Git stops looking for a same-named file after this many identical ones. */
const CONSIDERED = 100;

/** Pass 1: each destination takes the first unused identical source with its name, or else the first. */
export function pairExact(
  { table, parent }: { table: PathTable; parent: Parent },
  sources: readonly Row[],
  destinations: readonly Row[],
  pair: (source: Row, destination: Row) => void,
): void {
  const unused = new KeyIndex(table.keysOf(sources, ID_KEY + ANCESTOR));
  for (let at = 0; at < destinations.length; at++) {
    const destination = destinations[at];
    const key = table.keyOf(destination, ID_KEY + parent);
    let chosen = NO_PLACE;
    for (
      let place = unused.find(key), seen = 0;
      place !== NO_PLACE && seen < CONSIDERED;
      place = unused.find(key, place)
    ) {
      const source = sources[place];
      if (!table.haveSameId(source, ANCESTOR, destination, parent)) continue;
      if (typeOf(table.modeOf(source, ANCESTOR)) !== typeOf(table.modeOf(destination, parent))) continue;
      if (seen++ === 0) chosen = place;
      // Nearly every file has no twin, and then its name makes no difference.
      if (seen === 1 && unused.find(key, place) === NO_PLACE) break;
      if (!table.haveSameName(source, ANCESTOR, destination, parent)) continue;
      chosen = place;
      break;
    }
    if (chosen === NO_PLACE) continue;
    unused.remove(chosen);
    pair(sources[chosen], destination);
  }
}
