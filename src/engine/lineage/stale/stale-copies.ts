import { isDefined } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { lookUpFiles } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { areOfAKind } from "../../syntax/kinds.js";
import { Outline } from "../../words/outline.js";
import { Text } from "../../words/text.js";
import { readWords, wordsOf } from "../../words/words.js";
import type { Lineages } from "../lineage.js";
import { traceDepartures } from "../runs/departures.js";
import { isText, type Trace } from "../runs/trace.js";
import { type EarlierVersion, RecentPast } from "./recent-past.js";
import { type Elsewhere, movesAndChanges, NOWHERE, type Reversion, ReversionSearch } from "./reversions.js";
import type { Suspects } from "./suspects.js";

/** Files are compared with their moved code this many at a time, and no more have their past read. */
export const BATCH = 100;
/** If none of so many was both moved and changed, the rest are taken to be like them. */
const MAX_BATCHES = 3;
/** Of the mover's files, so many are searched for a line that seems lost. */
const MAX_SEARCHED = 300;

/** Lines of one of the mover's files, half open, and the commits that they undo, oldest first. */
export interface StalePassage {
  path: Path;
  start: number;
  end: number;
  undoes: ObjectId[];
}

export interface StaleCopy {
  source: FileEntry;
  passages: StalePassage[];
  undoes: ObjectId[];
}

/** Finds the code that head moved from an old copy of its file. The lineages are those of head against the ancestor itself. */
export class StaleCopies {
  readonly #traces = new Map<FileEntry, Trace | undefined>();

  constructor(
    readonly lineages: Lineages,
    readonly suspects: Suspects,
  ) {}

  async among(files: readonly FileEntry[], ancestor: ObjectId): Promise<StaleCopy[]> {
    const { budget, boundsReached, merge } = this.lineages;
    const { workspace } = merge;
    let isChanged = false;
    for (let start = 0; !isChanged && start < Math.min(files.length, MAX_BATCHES * BATCH); start += BATCH)
      isChanged = (await this.#movedAndChanged(files.slice(start, start + BATCH))).length > 0;
    if (!isChanged) return [];

    const past = await RecentPast.before(budget, ancestor);
    const open = files.filter((file) => !this.#traces.has(file) || this.#traces.get(file));
    const paths = open.map(({ path }) => path);
    const oldest = await budget.attempt(() => lookUpFiles(workspace, past.oldestTree, paths));
    const recent = oldest ? open.filter(({ id }, at) => oldest[at]?.id !== id) : [];
    if (recent.length > BATCH)
      boundsReached.add(`Only ${BATCH} of the moved files were compared with their earlier versions.`);
    const traces = await this.#movedAndChanged(recent.slice(0, BATCH));
    const histories: EarlierVersion[][] = [];
    for (const { file } of traces) histories.push(await past.versionsOf(file));
    await workspace.evidence.prefetch(histories.flat().map(({ id }) => id));
    const copies: (StaleCopy | undefined)[] = [];
    for (const [at, trace] of traces.entries()) copies.push(await this.#compare(trace, histories[at], past));
    return copies.filter(isDefined);
  }

  async #movedAndChanged(files: readonly FileEntry[]): Promise<Trace[]> {
    const { lineages, suspects } = this;
    const unknown = files.filter((file) => !this.#traces.has(file));
    for (const file of unknown) this.#traces.set(file, undefined);
    const losers = await suspects.thatLostLines(lineages.merge.workspace, unknown);
    for (const trace of await traceDepartures(lineages, lineages.merge.head, losers))
      if (movesAndChanges(trace)) this.#traces.set(trace.file, trace);
    return files.map((file) => this.#traces.get(file)).filter(isDefined);
  }

  async #compare(trace: Trace, versions: readonly EarlierVersion[], past: RecentPast): Promise<StaleCopy | undefined> {
    const { workspace } = this.lineages.merge;
    const contents = await workspace.evidence.read(versions.map(({ id }) => id));
    const unusable = contents.findIndex((data, at) => !isText(data) || workspace.unreadable.has(versions[at].id));
    const earlier = contents.slice(0, unusable < 0 ? undefined : unusable).map((data) => Outline.of(new Text(data)));
    // The mover's other files are read only if there is something that they could explain.
    if (new ReversionSearch(trace, earlier, NOWHERE).find().length === 0) return undefined;
    const reversions = new ReversionSearch(trace, earlier, await this.#elsewhere(trace)).find();
    if (reversions.length === 0) return undefined;

    const { file } = trace;
    const steps = new Map<ObjectId, number>();
    const commitsOf = async (reversion: Reversion): Promise<ObjectId[]> => {
      const commits = new Set<ObjectId>();
      for (const { step, ended } of reversion.steps) {
        const isOld = (text: Text): boolean => Outline.of(text).find(ended).length > 0;
        const commit = await past.authorOf(versions[step].commit, file.path, isOld);
        commits.add(commit);
        steps.set(commit, step);
      }
      return [...commits];
    };
    const passages: StalePassage[] = [];
    for (const reversion of reversions) {
      const { target, start, end } = reversion;
      passages.push({ path: target.path, start, end, undoes: await commitsOf(reversion) });
    }
    return { source: file, passages, undoes: [...steps].sort((a, b) => b[1] - a[1]).map(([commit]) => commit) };
  }

  /** A line or two may go to a file without showing as a run there, and what looks old may come from a twin of the source. */
  async #elsewhere({ file, ancestor, runs }: Trace): Promise<Elsewhere> {
    const { added, after, before, deleted } = this.suspects.changes;
    const homes = new Set([file.path, ...runs.all.map(({ target }) => target.path)]);
    const others = [...added.all, ...after.all]
      .filter((other) => isRegular(other) && !homes.has(other.path) && areOfAKind(file.name, other.name))
      .slice(0, MAX_SEARCHED)
      .map((other) => ({ id: other.id, earlier: before.at(other.path)?.id }));
    const texts = await readWords(
      this.lineages.merge.workspace,
      others.flatMap(({ id, earlier }) => [id, earlier]).filter(isDefined),
    );
    const has = (id: ObjectId | undefined, line: number): boolean => texts.get(id ?? "")?.lines.includes(line) ?? false;
    const removed = deleted.all.filter(
      (other) => isRegular(other) && other.path !== file.path && areOfAKind(file.name, other.name),
    );
    const contents = await this.lineages.merge.workspace.evidence.read(
      removed.slice(0, MAX_SEARCHED).map(({ id }) => id),
    );
    const twins = contents.filter(isText).map((data) => Outline.of(new Text(data)));
    return {
      gained(number) {
        const [line] = wordsOf(ancestor.bytesOf(number, number + 1)).lines;
        return others.some(({ id, earlier }) => has(id, line) && !has(earlier, line));
      },
      had: (passage) => twins.some((twin) => twin.find(passage).length > 0),
    };
  }
}
