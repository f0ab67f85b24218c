import type { LoadedCommit, Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { CommitSet } from "./commit-marks.js";
import { findFork } from "./merge-bases.js";

/** Commits looked at in one round. More would mean fewer rounds, but more trees. */
const PROBES = 7;
/** Commits this close share most of their trees, so a remote store gets them all in one request. */
const NEAR = 96;
/** Commits looked at in a round that leads up to that. */
const MAX_PROBES = 31;
const MAX_NESTED_MERGES = 8;

/** Says for each commit whether something is still so there. */
export type Test = (commits: readonly ObjectId[]) => Promise<boolean[]>;

/** A line of descent from one of `bases` to `tip`, oldest first, along first parents where they lead there. */
export function lineOfDescent(
  repository: Repository,
  tip: ObjectId,
  bases: readonly ObjectId[],
  between: CommitSet,
): ObjectId[] | undefined {
  const ends = bases.map((id) => repository.commit(id));
  const line = [repository.commit(tip)];
  const seen = new CommitSet(line);
  const leadsOn = (commit: LoadedCommit): boolean =>
    !seen.has(commit) && (between.has(commit) || ends.includes(commit));
  while (line.length > 0) {
    const last = line[line.length - 1];
    if (ends.includes(last)) return line.map(({ id }) => id).reverse();
    const next = repository.parentsOf(last)?.find(leadsOn);
    if (next === undefined) line.pop();
    else {
      seen.add(next);
      line.push(next);
    }
  }
  return undefined;
}

function probesBetween(passes: number, fails: number): number[] {
  const span = fails - passes;
  const step = Math.ceil(span / (span > NEAR ? Math.min(Math.ceil(span / NEAR), MAX_PROBES + 1) : PROBES + 1));
  const places: number[] = [];
  for (let place = passes + step; place < fails; place += step) places.push(place);
  return places;
}

/** Lets a remote store take these commits' trees along in its next request. */
async function announce(repository: Repository, commits: readonly ObjectId[]): Promise<void> {
  const unread = commits.map((id) => repository.commit(id).tree).filter((id) => !repository.trees.get(id));
  if (unread.length > 0) await repository.store.prefetch?.("tree", unread);
}

/**
 * The place in `line` of a commit that fails the test while the one before passes. The first passes; the last fails.
 * It starts with those of `probed` that are on the line, since their trees are at hand, and adds its own probes.
 */
export async function bisect(
  repository: Repository,
  line: readonly ObjectId[],
  test: Test,
  probed: Set<ObjectId> = new Set(),
): Promise<number> {
  let passes = 0;
  let fails = line.length - 1;
  const narrow = async (places: readonly number[]): Promise<void> => {
    const commits = places.map((place) => line[place]);
    for (const commit of commits) probed.add(commit);
    const failed = (await test(commits)).indexOf(false);
    if (failed >= 0) fails = places[failed];
    if (failed !== 0) passes = places[(failed < 0 ? places.length : failed) - 1];
  };
  const known =
    probed.size > 0 && fails > NEAR ? [...line.keys()].slice(1, -1).filter((place) => probed.has(line[place])) : [];
  if (known.length > 0) await narrow(known);
  while (fails - passes > 1) {
    if (fails - passes <= NEAR) await announce(repository, line.slice(passes + 1, fails));
    await narrow(probesBetween(passes, fails));
  }
  return fails;
}

interface MergedBranch {
  /** Its first parents, oldest first, from the commit at which it began. */
  chain: ObjectId[];
  /** Where on the chain to look first. */
  places: number[];
  /** The line from its last commit in common with the other parent. */
  shortest: ObjectId[];
}

/** The branch that a merge brought in. Its first probes are announced. */
async function mergedBranch(repository: Repository, merged: ObjectId, other: ObjectId): Promise<MergedBranch> {
  const { bases, own } = await findFork(repository, [merged], [other]);
  const chain = [merged];
  for (let commit = repository.commit(merged); own[0].has(commit) && commit.parents.length > 0; chain.push(commit.id))
    [commit] = repository.parentsOf(commit) as LoadedCommit[];
  chain.reverse();
  const last = chain.length - 1;
  const places = [0, ...probesBetween(0, last), last];
  const shortest = lineOfDescent(repository, merged, bases, own[0]) ?? chain;
  await announce(repository, [shortest[0], ...(last <= NEAR ? chain : places.map((place) => chain[place]))]);
  return { chain, places, shortest };
}

/**
 * The stretch of a merged branch on which the test starts to fail, and the rest of it. A long-lived branch has merged the other one many
 * times, so its own first parents are tried first: the line from its latest merge would only lead to the one before.
 */
async function mergedLine(
  repository: Repository,
  merged: ObjectId,
  other: ObjectId,
  test: Test,
  probed: Set<ObjectId>,
): Promise<{ line: ObjectId[]; rest: ObjectId[] } | undefined> {
  const { chain, places, shortest } = await mergedBranch(repository, merged, other);
  for (const place of places) probed.add(chain[place]);
  const [atFork, ...passing] = await test([shortest[0], ...places.map((place) => chain[place])]);
  const latest = passing.lastIndexOf(true);
  if (latest < 0) return atFork ? { line: shortest, rest: [] } : undefined;
  if (latest === places.length - 1) return undefined;
  const end = places[latest + 1] + 1;
  return { line: chain.slice(places[latest], end), rest: chain.slice(end) };
}

/** The commit that ended something, the parent in which it still held, and the line from that commit on. */
export interface Turn {
  before: ObjectId;
  commit: ObjectId;
  /** Set where the line leads back through history: `before` is the child, and made the opposite change. */
  backward: boolean;
  onward: ObjectId[];
}

const isBackward = (repository: Repository, from: ObjectId, to: ObjectId): boolean =>
  repository.commit(from).parents.includes(to);

/** Of two neighbours on a line, the one that made the difference between them. */
export const childOf = (repository: Repository, a: ObjectId, b: ObjectId): ObjectId =>
  isBackward(repository, a, b) ? a : b;

/** Like `bisect`, but where a merge brought the change in, it looks for the commit on the merged branch. */
export async function findTurn(
  repository: Repository,
  line: readonly ObjectId[],
  test: Test,
  probed: Set<ObjectId> = new Set(),
  nesting = 0,
): Promise<Turn> {
  // A line that comes in by a merge's second parent passes by most of what happened, and the search will go there next.
  const entry =
    nesting === 0 && repository.store.prefetch
      ? line.findIndex((id, at) => at > 0 && repository.commit(id).parents[1] === line[at - 1])
      : -1;
  if (entry > 0) await mergedBranch(repository, repository.commit(line[entry]).parents[0], line[entry - 1]);
  const place = await bisect(repository, line, test, probed);
  const [before, commit] = [line[place - 1], line[place]];
  const turn = { before, commit, backward: isBackward(repository, before, commit), onward: line.slice(place) };
  if (turn.backward) {
    const negated: Test = async (commits) => (await test(commits)).map((holds) => !holds);
    const forward = await findTurn(repository, [commit, before], negated, probed, nesting);
    return {
      ...turn,
      before: forward.commit,
      commit: forward.before,
      onward: [...new Set([forward.before, ...turn.onward])],
    };
  }
  const merged = repository.commit(turn.commit).parents.find((id) => id !== turn.before);
  if (merged === undefined || nesting >= MAX_NESTED_MERGES) return turn;
  const branch = await mergedLine(repository, merged, turn.before, test, probed);
  if (!branch) return turn;
  const inner = await findTurn(repository, branch.line, test, probed, nesting + 1);
  return { ...inner, onward: [...inner.onward, ...branch.rest, ...turn.onward] };
}
