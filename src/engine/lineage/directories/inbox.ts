import { bisect, childOf } from "../../history/search.js";
import { shortId } from "../../objects/commit.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isDirectory, type Version } from "../../objects/tree.js";
import { stemOf } from "../../syntax/path-words.js";
import type { HistoryBudget } from "../history/history-budget.js";

/** How far before the ancestor to look, along first parents. */
const INBOX_LOOKBACK = 1024;

/** Nearly every place at first, then ever wider apart. */
function samplePlaces(length: number): number[] {
  const places = new Set<number>();
  for (let distance = 1; distance < length; distance *= 1.5) places.add(Math.floor(distance));
  return [0, ...places, length - 1];
}

async function firstParents({ workspace: { repository } }: HistoryBudget, start: ObjectId): Promise<ObjectId[]> {
  const line = [start];
  for (let [next] = repository.commit(start).parents; next && line.length < INBOX_LOOKBACK; ) {
    line.push(next);
    [next] = (await repository.loadCommits([next]))[0].parents;
  }
  return line;
}

/**
 * Evidence that a directory is an inbox, such as one for pending release notes: it was emptied before, and filled
 * again with other files. `line` is the moving side's, from the ancestor on. `fixtures` are names that never leave.
 */
export function inboxEvidence(
  budget: HistoryBudget,
  directory: Path,
  line: readonly ObjectId[],
  fixtures: ReadonlySet<string>,
): Promise<string | undefined> {
  const namesIn = async (commits: readonly ObjectId[]): Promise<string[][]> => {
    const versions = await budget.versionsOf(directory, commits);
    const trees = await budget.workspace.readTrees((versions.filter(isDirectory) as Version[]).map(({ id }) => id));
    return versions.map((version) =>
      (trees.get(version?.id ?? "") ?? []).map(({ name }) => name).filter((name) => !fixtures.has(name)),
    );
  };
  // A file that only changed its extension is still the same tenant.
  const tenant = (name: string): string => stemOf(name).toLowerCase();

  /** The commit that turned out the tenants of the first, if it left the directory empty or nearly so. */
  const emptying = async (span: readonly ObjectId[], tenants: readonly string[]): Promise<ObjectId | undefined> => {
    const known = new Set(tenants.map(tenant));
    const place = await bisect(budget.workspace.repository, span, async (commits) =>
      (await namesIn(commits)).map((names) => names.some((name) => known.has(tenant(name)))),
    );
    const [before, after] = await namesIn([span[place - 1], span[place]]);
    const emptied = 2 * after.length <= before.length && !after.some((name) => before.includes(name));
    return emptied ? childOf(budget.workspace.repository, span[place - 1], span[place]) : undefined;
  };

  return budget.spendOn(directory, async () => {
    const past = await firstParents(budget, line[0]);
    const places = samplePlaces(past.length);
    const [current, ...earlier] = await namesIn(places.map((place) => past[place]));
    const present = new Set(current.map(tenant));
    const areStrangers = (names: readonly string[]): boolean =>
      names.length > 0 && !names.some((name) => present.has(tenant(name)));
    const found = earlier.findIndex(areStrangers);
    const before =
      found < 0 ? undefined : await emptying(past.slice(0, places[found + 1] + 1).reverse(), earlier[found]);
    if (before) return `it was emptied before, in ${shortId(before)}, and filled again`;

    const later = samplePlaces(line.length).filter((place) => place > 0 && place < line.length - 1);
    const refilled = (await namesIn(later.map((place) => line[place]))).findIndex(areStrangers);
    const since = refilled < 0 ? undefined : await emptying(line.slice(0, later[refilled] + 1), current);
    return since && `it was emptied in ${shortId(since)}, filled again, and emptied again`;
  });
}
