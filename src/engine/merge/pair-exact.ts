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
      const isNamesake = table.haveSameName(source, ANCESTOR, destination, parent);
      if (seen++ === 0 || isNamesake) chosen = place;
      if (isNamesake) break;
    }
    if (chosen === NO_PLACE) continue;
    unused.remove(chosen);
    pair(sources[chosen], destination);
  }
}
