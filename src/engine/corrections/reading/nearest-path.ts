import { distance } from "fastest-levenshtein";
import { nameOf, type Path } from "../../objects/path.js";

/** Edit distance costs the product of two lengths, and a stranger picks one of them. */
const COMPARED_LENGTH = 256;

/** The real path that a mistyped one most likely meant. Someone who typed only the end of a path gets that path. */
export function nearestPath(typed: Path, paths: readonly Path[]): Path | undefined {
  const wanted = typed.toLowerCase().slice(-COMPARED_LENGTH);
  let nearest: Path | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const path of paths) {
    const real = path.toLowerCase().slice(-COMPARED_LENGTH);
    const cost = real.endsWith(`/${wanted}`) ? 0.5 : distance(wanted, real) + distance(nameOf(wanted), nameOf(real));
    if (cost < least) [nearest, least] = [path, cost];
  }
  return nearest;
}
