import { ensure, groupBy } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import type { Path } from "../../objects/path.js";
import { RecentCache } from "../../objects/recent-cache.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { isFirm } from "../certainty.js";
import { evidenceForMove, traceDirectory } from "../directories/directory-move.js";
import { type Evidence, likeName, seen } from "../evidence.js";
import { wentAlike } from "../files/neighbours.js";
import { findSuccessors } from "../files/successors.js";
import type { Lineage } from "../lineage.js";
import { declaresNamespace, isRewrittenInPlace } from "./in-place.js";

/** Where a file or a directory went. */
export interface Whereabouts {
  to: Path;
  evidence: Evidence[];
  movedIn?: ObjectId;
}

/** Every pull request against one base asks about the same moves. Null: it went nowhere. */
const newCache = (): RecentCache<string, Whereabouts | null> => new RecentCache(100_000, () => 1);
const newDirectoryCache = (): RecentCache<string, Map<string, Path[]>> =>
  new RecentCache(2_000, ({ size }) => Math.min(size + 1, 2_000));

/** Where one side put the files that something refers to. Git pairs only those that the other side changed. */
export class MovedFiles {
  readonly #files = new Map<FileEntry, Whereabouts | undefined>();
  readonly #directories = new Map<PathNode, Promise<Whereabouts | undefined>>();
  /** Asked for and not yet traced: reading them one by one would cost a request each. */
  readonly #wanted = new Set<FileEntry>();
  #byName: Map<string, Path[]> | undefined;
  #hasLearned = false;
  questions = 0;

  constructor(readonly mover: Lineage) {}

  /** Of a file that the mover removed. Undefined, too, until `catchUp` has traced it. */
  of(source: FileEntry): Whereabouts | undefined {
    if (!this.#files.has(source)) {
      this.#wanted.add(source);
      this.questions++;
    }
    return this.#files.get(source);
  }

  /** Whether it has been traced, in vain. */
  wentNowhere(source: FileEntry): boolean {
    return this.#files.has(source) && !this.#files.get(source);
  }

  /** For a file that went nowhere by its text, but whose place another has taken. */
  learn(source: FileEntry, place: Whereabouts): void {
    this.#files.set(source, place);
    this.#hasLearned = true;
    this.questions++;
  }

  ofDirectory(directory: PathNode): Promise<Whereabouts | undefined> {
    return ensure(this.#directories, directory, async () => {
      const move = await traceDirectory(this.mover, directory, false);
      return move && { to: move.destinations[0][0], evidence: evidenceForMove(this.mover.name, move) };
    });
  }

  /** The directories that lost files or may have another namespace, and whose name, or its last dotted part, is this. */
  directoriesNamed(name: string): readonly PathNode[] {
    return (this.#depleted.get(name) ?? []).map((path) => this.mover.merge.walk.find(path) as PathNode);
  }

  get directoryNames(): string[] {
    return [...this.#depleted.keys()];
  }

  get #depleted(): Map<string, Path[]> {
    this.#byName ??= this.mover.shared(newDirectoryCache, () => {
      const { table } = this.mover.merge.walk;
      const directories = new Set<PathNode>();
      for (const row of this.mover.changes.deleted.rows)
        for (let above = table.node(table.parentOf(row)); above.parent && !directories.has(above); above = above.parent)
          directories.add(above);
      const { changes, parent } = this.mover;
      for (const above of new Set(
        changes.before.all.filter(declaresNamespace).map(({ node }) => node.parent as PathNode),
      ))
        if (isRewrittenInPlace(above, parent)) directories.add(above);
      const byName = groupBy(directories, ({ name }) => name.slice(name.lastIndexOf(".") + 1));
      return new Map([...byName].map(([name, nodes]) => [name, nodes.map(({ path }) => path)]));
    });
    return this.#byName;
  }

  async catchUp(): Promise<boolean> {
    const hasLearned = this.#hasLearned;
    this.#hasLearned = false;
    if (this.#wanted.size === 0) return hasLearned;
    const { merge, parent, workspace } = this.mover;
    const cache = workspace.repository.cache(newCache);
    const keyOf = ({ path }: FileEntry): string => `${merge.trees[ANCESTOR]}${merge.trees[parent]}${path}`;
    const wanted = [...this.#wanted];
    this.#wanted.clear();
    const traced = await this.#trace(wanted.filter((source) => cache.get(keyOf(source)) === undefined));
    for (const source of wanted) {
      const known = cache.get(keyOf(source)) ?? traced.get(source);
      cache.set(keyOf(source), known ?? null);
      this.#files.set(source, known);
    }
    return true;
  }

  async #trace(sources: readonly FileEntry[]): Promise<Map<FileEntry, Whereabouts>> {
    const { mover } = this;
    const { neighbours, changes } = mover;
    const found = new Map<FileEntry, Whereabouts>();
    const settle = (find: (source: FileEntry) => Whereabouts | undefined): FileEntry[] =>
      sources.filter((source) => {
        const place = found.get(source) ?? find(source);
        if (place) found.set(source, place);
        return !place;
      });
    const byNeighbours = (source: FileEntry): Whereabouts | undefined => {
      const expected = neighbours.expect(source, (path) => changes.added.at(path)?.id === source.id);
      return expected && { to: expected.path, evidence: [wentAlike(expected), seen("content")] };
    };
    const inexact = settle((source) => {
      const copy = neighbours.exactSuccessor(source);
      return copy ? { to: copy.path, evidence: [seen("id")] } : byNeighbours(source);
    });
    await neighbours.learn(inexact);
    await neighbours.learnAround(inexact.filter((source) => changes.added.withId(source.id).length > 0));
    const lost = settle((source) => {
      const namesake = neighbours.successor(source);
      if (namesake?.name !== source.name) return byNeighbours(source);
      const expected = neighbours.expect(source, (path) => path === namesake.path);
      const evidence = [
        seen("content"),
        ...likeName(source.name, namesake.name),
        ...(expected ? [wentAlike(expected)] : []),
      ];
      return isFirm(evidence) ? { to: namesake.path, evidence } : undefined;
    });
    for (const source of lost) {
      const pair = mover.pairing.bySource.get(source.node);
      if (pair) found.set(source, { to: pair.destination.path, evidence: [seen("content"), seen("history")] });
    }
    const rest = lost.filter((source) => !found.has(source) && isRegular(source));
    for (const [source, { destination, evidence, movedIn }] of await findSuccessors(mover, rest, new Set(), new Map()))
      if (destination) found.set(source, { to: destination.path, evidence, movedIn });
    return found;
  }
}
