import { ensure, groupBy } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { Workspace } from "../../objects/workspace.js";
import { namesAreAlike } from "../../syntax/path-words.js";
import { referencesFor, WordIndex } from "../../words/word-index.js";

/** A shared name breaks a near tie, and lowers the bar; it never makes a match alone. */
const SAME_NAME_BONUS = 0.2;
const ENOUGH_MERIT = 0.55;
const CLEAR_MARGIN = 0.04;
const MAX_NAMESAKES = 32;

export interface ContentMatch {
  file: FileEntry;
  likeness: number;
  merit: number;
}

export interface ContentMatches {
  /** The files that are alike enough to be the successor and are not more like another source, best first. */
  plausible: ContentMatch[];
  /** Set when one of them stands out. */
  best: ContentMatch | undefined;
}

/** Finds successors by words, for files that git's line-by-line score does not connect. */
export class ContentMatcher {
  readonly #destinations: (file: FileEntry) => ContentMatch[];
  readonly #sources: (file: FileEntry) => ContentMatch[];

  /** `rivals` are the other old files, to which a destination might belong instead. `extras` are only indexed. */
  static async of(
    workspace: Workspace,
    wanted: readonly FileEntry[],
    rivals: readonly FileEntry[],
    pool: readonly FileEntry[],
    extras: readonly FileEntry[] = [],
  ): Promise<ContentMatcher> {
    const sources = [...new Set([...wanted, ...rivals])];
    const files = pool.length > 0 ? [...sources, ...pool, ...extras] : [];
    const index = await WordIndex.of(workspace, files, pool.length > 0 ? referencesFor(wanted) : []);
    return new ContentMatcher(index, sources, [...new Set(pool)]);
  }

  constructor(
    readonly index: WordIndex,
    sources: readonly FileEntry[],
    pool: readonly FileEntry[],
  ) {
    this.#destinations = this.#searchAmong(pool);
    this.#sources = this.#searchAmong(sources);
  }

  successorsOf(source: FileEntry): ContentMatches {
    const rivalMerit = ({ file }: ContentMatch): number =>
      this.#sources(file).find((rival) => rival.file.path !== source.path)?.merit ?? 0;
    const plausible = this.#destinations(source)
      .filter((match) => match.merit >= ENOUGH_MERIT && this.#isCredible(source, match.file))
      .slice(0, 4)
      .filter((match) => match.merit > rivalMerit(match) - CLEAR_MARGIN);
    const [first, second] = plausible;
    const clear = first && first.merit >= Math.max(second?.merit ?? 0, rivalMerit(first)) + CLEAR_MARGIN;
    return { plausible, best: clear ? first : undefined };
  }

  /** Texts from one template share most words too, so something else must connect the two as well. */
  #isCredible(source: FileEntry, destination: FileEntry): boolean {
    return namesAreAlike(source.name, destination.name) || this.index.shareALine(source.id, destination.id);
  }

  #searchAmong(files: readonly FileEntry[]): (file: FileEntry) => ContentMatch[] {
    const byId = groupBy(files, ({ id }) => id);
    const byName = groupBy(files, ({ name }) => name);
    const search = (wanted: FileEntry): ContentMatch[] => {
      const shortlist = this.index.shortlist(wanted.id, (id) => byId.has(id));
      const near = shortlist.flatMap((id) => byId.get(id)?.slice(0, MAX_NAMESAKES) ?? []);
      return [...new Set([...near, ...(byName.get(wanted.name)?.slice(0, MAX_NAMESAKES) ?? [])])]
        .filter((file) => file.path !== wanted.path)
        .map((file) => {
          const likeness = this.index.likeness(wanted.id, file.id);
          return { file, likeness, merit: likeness + (file.name === wanted.name ? SAME_NAME_BONUS : 0) };
        })
        .sort((a, b) => b.merit - a.merit);
    };
    const found = new Map<FileEntry, ContentMatch[]>();
    return (wanted) => ensure(found, wanted, () => search(wanted));
  }
}
