import type { Turn } from "../../history/search.js";
import { type Changes, diffTrees } from "../../merge/changes.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import { RecentCache } from "../../objects/recent-cache.js";
import { isRegular } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";
import { referencesFor } from "../../words/word-index.js";
import { ContentMatcher } from "../files/content-match.js";

/** In a larger commit, only files of the same name are compared. */
const SMALL_COMMIT = 200;

/** What one commit did with a file. */
export type Step = { to: Path; exact: boolean } | "deleted" | "unclear";

/** The files whose words have to tell. */
interface Comparison {
  source: FileEntry;
  rivals: readonly FileEntry[];
  pool: readonly FileEntry[];
  /** No new file was left out. */
  isWhole: boolean;
}

/** Successive previews of one repository keep asking about the same few commits. */
const newCommitCache = (): RecentCache<string, Changes> =>
  new RecentCache(20_000, ({ added, deleted, after }) => added.all.length + deleted.all.length + after.all.length + 1);
const newStepCache = (): RecentCache<string, Step> => new RecentCache(10_000, () => 1);

export function changesIn(workspace: Workspace, { before, commit }: Turn): Promise<Changes> {
  const { repository } = workspace;
  return repository
    .cache(newCommitCache)
    .remember(`${before} ${commit}`, () =>
      diffTrees(workspace, repository.commit(before).tree, repository.commit(commit).tree),
    );
}

async function stepByIds(workspace: Workspace, turn: Turn, path: Path): Promise<Step | Comparison> {
  const { added, deleted, before } = await changesIn(workspace, turn);
  const source = deleted.at(path) ?? before.at(path);
  if (!source) return "unclear";
  const copies = added.withId(source.id);
  const isCopyOfAnother = (file: FileEntry): boolean => deleted.withId(file.id).length > 0;
  const namesakes = added.named(source.name).filter((file) => !isCopyOfAnother(file));
  if (copies.length > 0) {
    const sameName = (files: readonly FileEntry[]): FileEntry[] => files.filter(({ name }) => name === source.name);
    const twins = deleted.withId(source.id).filter((file) => file !== source);
    if (sameName(copies).length === 1 && sameName(twins).length === 0)
      return { to: sameName(copies)[0].path, exact: true };
    // A retouched file of the same name may be the real move, and the copy a snapshot.
    const alone = copies.length === 1 && twins.length === 0 && namesakes.length === 0;
    return alone && source.id !== workspace.emptyBlob ? { to: copies[0].path, exact: true } : "unclear";
  }
  const fresh = added.all.filter((file) => !isCopyOfAnother(file));
  const gone = deleted.all.filter((file) => added.withId(file.id).length === 0);
  return fresh.length <= SMALL_COMMIT && gone.length <= SMALL_COMMIT
    ? { source, rivals: gone, pool: fresh, isWhole: true }
    : { source, rivals: deleted.named(source.name), pool: namesakes, isWhole: false };
}

const needsWords = (step: Step | Comparison): step is Comparison => typeof step === "object" && "pool" in step;

async function stepByWords(workspace: Workspace, { source, rivals, pool, isWhole }: Comparison): Promise<Step> {
  const matcher = await ContentMatcher.of(workspace, [source], rivals, pool);
  const { best, plausible } = matcher.successorsOf(source);
  if (best) return { to: best.file.path, exact: false };
  const comparable = pool.length === 0 || matcher.index.texts.get(source.id)?.words.length;
  return isWhole && comparable && plausible.length === 0 ? "deleted" : "unclear";
}

export function findStep(workspace: Workspace, turn: Turn, path: Path): Promise<Step> {
  return workspace.repository.cache(newStepCache).remember(`${turn.before} ${turn.commit} ${path}`, async () => {
    const step = await stepByIds(workspace, turn, path);
    return needsWords(step) ? stepByWords(workspace, step) : step;
  });
}

/** Guesses by name where `findStep` would read files, and announces those. */
export async function guessStep(workspace: Workspace, turn: Turn, path: Path): Promise<Step> {
  const step = await stepByIds(workspace, turn, path);
  if (!needsWords(step)) return step;
  const { source, rivals, pool } = step;
  if (pool.length === 0) return "unclear";
  const compared = [source, ...rivals, ...pool].filter(isRegular).map(({ id }) => id);
  await workspace.evidence.prefetch([...compared, ...referencesFor([source])]);
  const namesake = pool.find(({ name }) => name === source.name);
  return namesake ? { to: namesake.path, exact: false } : "unclear";
}
