import { isDefined } from "../../collections.js";
import type { Evidence } from "../../lineage/evidence.js";
import { seen } from "../../lineage/evidence.js";
import type { Whereabouts } from "../../lineage/rewrites/moved-files.js";
import { Places } from "../../lineage/rewrites/places.js";
import type { Refactoring } from "../../lineage/rewrites/refactoring.js";
import { relocatedBy } from "../../merge/plan.js";
import type { Path } from "../../objects/path.js";
import type { Decisions } from "../decisions.js";

/** What speaks for the place that the decisions give a file, where that is no more than a suggestion. */
export type EvidenceOf = (path: Path) => Evidence[] | undefined;

export interface Placement {
  places: Places;
  /** The files of the result that have lines of one of the editor's: its own place, and the homes of carried edits. */
  homesOf(path: Path): Path[];
}

/** Where git's plan and these decisions put the editor's files. */
export function placesUnder(refactoring: Refactoring, decisions: Decisions, evidenceOf: EvidenceOf): Placement {
  const { merge, parent, other, pairing } = refactoring.mover;
  const placed = new Map<Path, Whereabouts | null>();
  const carried = new Map<Path, Path[]>();
  const put = (path: Path, to: Path | null): void => {
    if (to === path) placed.delete(path);
    else placed.set(path, to === null ? null : { to, evidence: evidenceOf(path) ?? [seen("id")] });
  };
  for (const { source, destination } of pairing.contested) put(source.path, destination.path);
  for (const [from, to] of relocatedBy(other, merge.plan.relocations)) put(from, to);
  for (const { path, to, following } of [...decisions.of("source", parent), ...decisions.of("addition", other)]) {
    if (following)
      carried.set(
        path,
        following.edits.map(({ move }) => move.path),
      );
    else put(path, to);
  }
  return {
    places: new Places(refactoring, placed),
    homesOf(path) {
      const own = placed.has(path) ? placed.get(path)?.to : path;
      return [...new Set([own, ...(carried.get(path) ?? [])])].filter(isDefined);
    },
  };
}
