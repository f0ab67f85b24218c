import { nameOf, type Path } from "../objects/path.js";
import { forwardsTo, stillDefined, wasStartedAfresh } from "../syntax/declarations.js";
import { isProse, isSettings } from "../syntax/kinds.js";
import { gainedHandsOff } from "../syntax/notices.js";
import { frozenPlace, isTest, publishedPlace, supersededPlace } from "../syntax/path-names.js";
import { type Evidence, seen } from "./evidence.js";

/** Text of one path that turned up at another, while the first lives on. */
export interface Departure {
  from: Path;
  to: Path;
  /** The ancestor's `from`, and the mover's versions of the two. */
  before: Buffer;
  remains: Buffer;
  copy: Buffer;
  /** The part of `before` that turned up, if not all of it did. */
  part?: { text: Buffer; leftOnlyHeadings: boolean; isCalled: boolean };
}

/** "lives-on" rules a move out. A word in a path only casts doubt on it. */
export const rulesOutMove = (evidence: Evidence | undefined): boolean => evidence?.kind === "lives-on";

/** A sign that `to` is meant to stay as it is. */
export function frozenCopy({
  from,
  to,
  before,
  copy,
  remains,
}: Omit<Departure, "remains"> & { remains?: Buffer }): Evidence | undefined {
  const told = `${to} may be meant to stay as it is`;
  if (gainedHandsOff(before, copy)) return seen("lives-on", `${told}: it says that it is not to be changed`);
  const sign = supersededPlace(from, to) ?? publishedPlace(from, to);
  // Notes and settings do their job by being at their path, so one that was filled again still does it.
  const doesItsJob = remains !== undefined && (isProse(nameOf(from)) || isSettings(nameOf(from)));
  return sign ? seen(doesItsJob ? "lives-on" : "path-word", `${told}: ${sign}`) : undefined;
}

/** The one test of copy against move: what says that an edit may belong at the old path, wherever the old text went. */
export function whyCopied(departure: Departure): Evidence | undefined {
  const { from, to, before, remains, part } = departure;
  const frozen = frozenCopy(departure);
  const name = stillDefined(part?.text ?? before, remains);
  const isAfresh = (part?.leftOnlyHeadings ?? true) && wasStartedAfresh(before, remains);
  const livesOn = name ? `${from} still defines ${name}` : isAfresh ? `${from} was started afresh` : undefined;
  // Fresh notes often say where the last ones went.
  const isPointer = isProse(nameOf(from)) && frozenPlace(from, to) !== undefined;
  const isShim = !isPointer && (forwardsTo(from, to, remains) || (!frozen && part?.isCalled));
  if (isShim && !(frozen && livesOn)) return undefined;
  if (livesOn) return seen("lives-on", livesOn);
  return frozen ?? (isTest(to) && !isTest(from) ? seen("path-word", `${to} is a test, and ${from} is not`) : undefined);
}
