import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import type { CommitSet } from "./commit-marks.js";
import { findFork } from "./merge-bases.js";
import { lineOfDescent } from "./search.js";

/** The commits that lie between a merge's ancestor and one of its tips. */
export interface Route {
  /** From the ancestor to the tip, each a parent or a child of the next. Undefined if no commits join them. */
  line: ObjectId[] | undefined;
  /** How many commits made the difference, on the line or merged into it. */
  commits: number;
}

/** The route to a tip that descends from `bases` through `own`. */
export function routeDown(repository: Repository, bases: readonly ObjectId[], own: CommitSet, tip: ObjectId): Route {
  return { line: lineOfDescent(repository, tip, bases, own), commits: own.size };
}

/** The route between any commits: back to where their histories parted, then forward. A backport goes mostly back. */
export async function routeBetween(repository: Repository, starts: readonly ObjectId[], tip: ObjectId): Promise<Route> {
  const { bases, own } = await findFork(repository, starts, [tip]);
  const forward = lineOfDescent(repository, tip, bases, own[1]);
  const start = forward && (starts.includes(forward[0]) ? forward[0] : starts[0]);
  const back = start && lineOfDescent(repository, start, forward.slice(0, 1), own[0]);
  return { line: back ? [...back.slice(1).reverse(), ...forward] : undefined, commits: own[0].size + own[1].size };
}
