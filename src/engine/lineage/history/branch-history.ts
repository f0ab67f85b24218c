import { ensure } from "../../collections.js";
import { childOf, findTurn, type Test, type Turn } from "../../history/search.js";
import type { FileEntry } from "../../merge/path-node.js";
import { shortId } from "../../objects/commit.js";
import { lookUpFiles } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isDirectory, isRegular, type Version } from "../../objects/tree.js";
import { plainLikeness, readWords } from "../../words/words.js";
import { changesIn, findStep, guessStep } from "./commit-step.js";
import { HistoryBudget } from "./history-budget.js";

const MAX_MOVES = 6;
const MAX_CREATIONS = 2;
const MAX_SCOUTS = 16;
/** Below this, what is at a path is no longer the file that was there. */
const STILL_ITSELF = 0.5;

/** `exact`: every move left the content as it was. `backward`: the first was found on the way back through history. */
export type Fate =
  | { kind: "moved"; to: Path; commits: ObjectId[]; backward: boolean; exact: boolean }
  | { kind: "deleted"; commit: ObjectId };

export function describeFate(fate: Fate): string {
  return fate.kind === "moved"
    ? `moved ${fate.backward ? "the other way " : ""}in ${fate.commits.map(shortId).join(", then ")}`
    : `deleted in ${shortId(fate.commit)}`;
}

export const movingCommit = (fate: Fate | undefined): ObjectId | undefined =>
  fate?.kind === "moved" ? fate.commits[0] : undefined;

/** What the commits of one side say about its files. */
export class BranchHistory {
  readonly #fates = new Map<Path, Promise<Fate | undefined>>();
  readonly #turns = new Map<Path, Turn[]>();

  /** `line` leads from the ancestor to the side's tip. It is undefined where the side is a single commit. */
  constructor(
    readonly budget: HistoryBudget,
    readonly line: readonly ObjectId[] | undefined,
    readonly stepIn: typeof findStep = findStep,
  ) {}

  /** What became of a file whose path is gone. Undefined when history does not tell. */
  fateOf(source: FileEntry): Promise<Fate | undefined> {
    return ensure(this.#fates, source.path, () => this.#inquire(source.path, this.#exists(source.path)));
  }

  /**
   * Runs ahead of `fateOf` for several files side by side, reading only trees, so that a remote store serves them all
   * with each request. Its answers are guesses, and which of them meets a bound hangs on timing: none is kept.
   */
  async scout(sources: readonly FileEntry[]): Promise<void> {
    const { workspace } = this.budget;
    if (!workspace.repository.store.prefetch) return;
    const unknown = sources.filter(({ path }) => !this.#fates.has(path)).slice(0, MAX_SCOUTS);
    const scout = new BranchHistory(new HistoryBudget(workspace, () => {}), this.line, guessStep);
    await Promise.all(unknown.map((source) => scout.fateOf(source)));
  }

  /** The old files that changed in the commits which moved or removed this one. Undefined unless history has told. */
  async changedWith(source: FileEntry): Promise<Set<Path> | undefined> {
    const fate = await this.#fates.get(source.path);
    const turns = fate && this.#turns.get(source.path);
    if (!turns) return undefined;
    const changes = await Promise.all(turns.map((turn) => changesIn(this.budget.workspace, turn)));
    return new Set(changes.flatMap(({ after }) => after.all.map(({ path }) => path)));
  }

  /** What became of a file whose path now holds something else. */
  fateOfReplaced(source: FileEntry): Promise<Fate | undefined> {
    return this.#inquire(source.path, async (commits) => {
      const versions = await this.budget.versionsOf(source.path, commits);
      const ids = versions.map((version) =>
        version && isRegular(version) ? version.id : this.budget.workspace.emptyBlob,
      );
      const words = await readWords(this.budget.workspace, [source.id, ...ids]);
      const original = words.get(source.id);
      return ids.map((id) => {
        const current = words.get(id);
        return original !== undefined && current !== undefined && plainLikeness(original, current) >= STILL_ITSELF;
      });
    });
  }

  /** The commit that moved a file, if its whole directory was gone after that. */
  async removedWith(directory: Path, file: FileEntry): Promise<ObjectId | undefined> {
    const commit = movingCommit(await this.fateOf(file));
    const left = commit && (await this.budget.spendOn(file.path, () => this.budget.versionsOf(directory, [commit])));
    return left && !left[0] ? commit : undefined;
  }

  /** What became of a file that the ancestor lacks, and that these of the side's commits have. */
  async fateAfter(path: Path, holders: readonly ObjectId[]): Promise<Fate | undefined> {
    const { line = [], budget } = this;
    const start = line.findLastIndex((commit) => holders.includes(commit));
    return start < 0
      ? undefined
      : budget.spendOn(path, () => this.#follow(path, line.slice(start), this.#exists(path)));
  }

  /** A new file as it was created, if that was no later than the given commit. */
  async firstVersion(file: FileEntry, by: ObjectId): Promise<{ commit: ObjectId; version: Version } | undefined> {
    const { line, budget } = this;
    if (!line) return undefined;
    return budget.spendOn(file.path, async () => {
      const absent = this.#absent(file.path);
      const [atStart, atEnd] = await absent([line[0], by]);
      if (!atStart || atEnd) return undefined;
      const { commit, backward } = await findTurn(budget.workspace.repository, line, absent);
      const [version] = await budget.versionsOf(file.path, [commit]);
      return version && !backward ? { commit, version } : undefined;
    });
  }

  /** The commits that created these new files. One search finds all that came together, and only a few are made. */
  async creationsOf(paths: readonly Path[]): Promise<Map<Path, ObjectId>> {
    const { line, budget } = this;
    const { workspace } = budget;
    const { repository } = workspace;
    const commits = new Map<Path, ObjectId>();
    let open = [...new Set(paths)];
    for (let searches = 0; line && open.length > 0 && searches < MAX_CREATIONS && budget.hasRoom; searches++) {
      const [path] = open;
      await budget.spendOn(path, async () => {
        const { before, commit } = await findTurn(repository, line, this.#absent(path));
        const filesIn = (id: ObjectId) => lookUpFiles(workspace, repository.commit(id).tree, open);
        const [old, current] = [await filesIn(before), await filesIn(commit)];
        for (const [index, each] of open.entries())
          if (!old[index] && current[index]) commits.set(each, childOf(repository, before, commit));
      });
      open = open.filter((each) => each !== path && !commits.has(each));
    }
    return commits;
  }

  /** The commit that created a new file, if that was after the given one. */
  async createdAfter(file: FileEntry, commit: ObjectId): Promise<ObjectId | undefined> {
    const { line, budget } = this;
    if (!line) return undefined;
    const absent = this.#absent(file.path);
    return budget.spendOn(file.path, async () => {
      if ((await absent([line[0], commit])).includes(false)) return undefined;
      const turn = await findTurn(budget.workspace.repository, line, absent);
      return turn.backward ? undefined : turn.commit;
    });
  }

  #exists(path: Path): Test {
    return async (commits) =>
      (await this.budget.versionsOf(path, commits)).map((version) => version !== undefined && !isDirectory(version));
  }

  #absent(path: Path): Test {
    return async (commits) => (await this.#exists(path)(commits)).map((present) => !present);
  }

  async #inquire(path: Path, inPlace: Test): Promise<Fate | undefined> {
    const { line, budget } = this;
    return line && budget.spendOn(path, () => this.#follow(path, line, inPlace));
  }

  async #follow(start: Path, wholeLine: readonly ObjectId[], startsInPlace: Test): Promise<Fate | undefined> {
    const commits: ObjectId[] = [];
    const probed = new Set<ObjectId>();
    let [exact, backward] = [true, false];
    let [path, line, inPlace] = [start, wholeLine, startsInPlace];
    while (commits.length <= MAX_MOVES) {
      const [atStart, atTip] = await inPlace([line[0], line[line.length - 1]]);
      if (!atStart) return undefined;
      if (atTip) return commits.length > 0 ? { kind: "moved", to: path, commits, backward, exact } : undefined;
      const turn = await findTurn(this.budget.workspace.repository, line, inPlace, probed);
      ensure(this.#turns, start, () => []).push(turn);
      const step = await this.stepIn(this.budget.workspace, turn, path);
      if (step === "unclear") return undefined;
      // Seen backwards, a file's creation says nothing: the other end may have a copy of that commit.
      if (step === "deleted") return turn.backward ? undefined : { kind: "deleted", commit: turn.commit };
      if (commits.length === 0) backward = turn.backward;
      commits.push(turn.backward ? turn.before : turn.commit);
      exact &&= step.exact;
      [path, line, inPlace] = [step.to, turn.onward, this.#exists(step.to)];
    }
    return undefined;
  }
}
