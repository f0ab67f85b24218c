import { parseHint } from "../engine/hints/grammar.js";
import type { Path } from "../engine/objects/path.js";
import type { Checkout } from "../git/checkout/checkout.js";
import { pathsOf, readIndex, unresolvedPaths } from "../git/checkout/entries.js";
import { disputedPaths, pathsBetween } from "../git/checkout/overlay.js";
import { touchedSince } from "../git/checkout/redo.js";
import { withDoubtsHeld } from "./held-paths.js";
import type { Outcome } from "./step-previewer.js";
import type { Stopped } from "./stopped.js";

/** Some new hints, and what they would do to the checkout. */
interface Redo {
  hints: readonly string[];
  after: Outcome;
  paths: Path[];
}

async function planRedo(
  checkout: Checkout,
  { step, preview, before, hints: earlier }: Stopped,
  hints: readonly string[],
): Promise<Redo> {
  const after = await preview([...earlier, ...hints].map(parseHint), { standing: false });
  const paths = await pathsBetween(checkout, before.result, after.result);
  // A hint that confirms git's guess changes no file, but ends the doubt for which the strategy marked it.
  const [wasHeld, isHeld] = await Promise.all(
    [before, after].map((outcome) => withDoubtsHeld(checkout, step, outcome)),
  );
  const [unresolved, still] = [await unresolvedPaths(checkout), new Set(pathsOf(isHeld.stages))];
  const released = pathsOf(wasHeld.stages).filter((path) => unresolved.has(path) && !still.has(path));
  return { hints, after, paths: [...new Set([...paths, ...released])] };
}

/** The files that may not be redone. */
interface Obstacles {
  /** By the user, since the stop. */
  touched: Path[];
  /** Git made something else of them than the engine expects. */
  disputed: Path[];
}

async function obstaclesTo(checkout: Checkout, { left, before }: Stopped, { after, paths }: Redo): Promise<Obstacles> {
  const touched = await touchedSince(checkout, left, after.result.tree, paths);
  const gits = { tree: left, stages: await readIndex(checkout, "--unmerged") };
  const rest = paths.filter((path) => !touched.includes(path));
  return { touched, disputed: await disputedPaths(checkout, gits, before.result, rest, { stagesAreGits: false }) };
}

const pathsIn = ({ touched, disputed }: Obstacles): Set<Path> => new Set([...touched, ...disputed]);

/** Following half of a hint would drop an edit or double it, so one that needs such a file is left out whole. */
async function without(checkout: Checkout, stopped: Stopped, full: Redo, obstacles: ReadonlySet<Path>): Promise<Redo> {
  const plan = (leftOut: readonly string[]): Promise<Redo> =>
    planRedo(
      checkout,
      stopped,
      full.hints.filter((hint) => !leftOut.includes(hint)),
    );
  const blocked = async (suspects: readonly string[]): Promise<readonly string[]> => {
    const fewer = await plan(suspects);
    const theirs = [
      ...(await pathsBetween(checkout, fewer.after.result, full.after.result)),
      ...full.paths.filter((path) => !fewer.paths.includes(path)),
    ];
    if (!theirs.some((path) => obstacles.has(path))) return [];
    if (suspects.length === 1) return suspects;
    const half = suspects.length >>> 1;
    return [...(await blocked(suspects.slice(0, half))), ...(await blocked(suspects.slice(half)))];
  };
  const rest = await plan(await blocked(full.hints));
  return pathsIn(await obstaclesTo(checkout, stopped, rest)).size > 0 ? plan(full.hints) : rest;
}

/** What can be done of these hints, and what stands in the way of the others. */
export async function planAroundObstacles(
  checkout: Checkout,
  stopped: Stopped,
  hints: readonly string[],
): Promise<Redo & Obstacles> {
  const full = await planRedo(checkout, stopped, hints);
  const obstacles = await obstaclesTo(checkout, stopped, full);
  const paths = pathsIn(obstacles);
  return { ...(paths.size > 0 ? await without(checkout, stopped, full, paths) : full), ...obstacles };
}
