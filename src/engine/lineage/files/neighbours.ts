import { ensure, increment, ranked } from "../../collections.js";
import type { Changes } from "../../merge/changes.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { visitNodes } from "../../merge/tree-walk.js";
import { directoryAbove, type Path, parentOf, reroot, showDirectory } from "../../objects/path.js";
import type { Workspace } from "../../objects/workspace.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import { ContentMatcher } from "./content-match.js";

/** Beyond this many new files, only those with a neighbour's name are compared with it. */
const SMALL_POOL = 200;
const MAX_LEARNED = 4000;
const SIBLINGS_LEARNED = 6;

/** Where a file would be if it had gone the way of others in one of its directories. */
export interface Expectation {
  path: Path;
  from: Path;
  to: Path;
  /** How many other files went that way, of how many that left the directory. */
  votes: number;
  others: number;
  /** 0 when `from` is the file's own directory. */
  distance: number;
}

export const wentAlike = (expectation: Expectation): Evidence => seen("neighbours", describeExpectation(expectation));

function describeExpectation({ from, to, votes, others, distance }: Expectation): string {
  const target = showDirectory(to);
  if (distance > 0 && others === 1) return `the only other file that left ${showDirectory(from)} went to ${target}`;
  if (distance > 0) return `${votes} of the ${others} other files that left ${showDirectory(from)} went to ${target}`;
  return others === 1
    ? `its only neighbour went to ${target}`
    : `${votes} of its ${others} neighbours went to ${target}`;
}

/** Where the files that left one directory went. */
export interface Exodus {
  left: FileEntry[];
  votes: Map<Path, number>;
}

/** The moves of one side that are beyond doubt, as evidence for those that are not. */
export class Neighbours {
  readonly #learned = new Map<FileEntry, FileEntry>();
  readonly #learnedOrigins = new Map<FileEntry, FileEntry>();
  readonly #examined = new Set<FileEntry>();
  #exoduses = new Map<PathNode, Exodus>();

  constructor(
    readonly workspace: Workspace,
    readonly changes: Changes,
  ) {}

  /** The only copy of a content that only this file had. */
  exactSuccessor(source: FileEntry): FileEntry | undefined {
    return this.#isUnique(source) ? this.changes.added.withId(source.id)[0] : undefined;
  }

  exactOrigin(destination: FileEntry): FileEntry | undefined {
    return this.#isUnique(destination) ? this.changes.deleted.withId(destination.id)[0] : undefined;
  }

  successor(source: FileEntry): FileEntry | undefined {
    return this.exactSuccessor(source) ?? this.#learned.get(source);
  }

  origin(destination: FileEntry): FileEntry | undefined {
    return this.exactOrigin(destination) ?? this.#learnedOrigins.get(destination);
  }

  exodus(directory: PathNode): Exodus {
    return ensure(this.#exoduses, directory, () => {
      const exodus: Exodus = { left: [], votes: new Map() };
      visitNodes(directory, (node) => {
        const source = this.changes.deleted.of(node);
        if (source) {
          exodus.left.push(source);
          const target = this.#voteOf(source, directory.path);
          if (target !== undefined) increment(exodus.votes, target);
        }
        return true;
      });
      return exodus;
    });
  }

  /** The nearest expectation that `holds`. It gives none where two hold with equal support. */
  expect(source: FileEntry, holds: (path: Path) => boolean): Expectation | undefined {
    let distance = 0;
    for (let directory = source.node.parent; directory; directory = directory.parent, distance++) {
      const { left, votes } = this.exodus(directory);
      const from = directory.path;
      const own = this.#voteOf(source, from);
      const [first, second] = this.#leading(votes)
        .map(([to, count]) => ({ to, votes: count - Number(to === own), path: reroot(source.path, from, to) }))
        .filter(({ votes, path }) => votes > 0 && holds(path))
        .sort((a, b) => b.votes - a.votes);
      if (first)
        return first.votes === second?.votes ? undefined : { ...first, from, others: left.length - 1, distance };
    }
    return undefined;
  }

  /** Follows a few retouched neighbours of each file by their words. Git pairs only the files that a merge needs. */
  learnAround(sources: readonly FileEntry[]): Promise<void> {
    const siblings = new Set<FileEntry>();
    for (const source of sources) {
      let directory = source.node.parent as PathNode;
      while (directory.parent && this.exodus(directory).left.length < 2) directory = directory.parent;
      const near = this.exodus(directory).left.slice(0, 100);
      for (const sibling of near.filter((file) => file !== source && this.#isLost(file)).slice(0, SIBLINGS_LEARNED)) {
        siblings.add(sibling);
      }
    }
    return this.learn([...siblings]);
  }

  async learn(files: readonly FileEntry[]): Promise<void> {
    const wanted = files.filter((file) => this.#isLost(file) && !this.#examined.has(file)).slice(0, MAX_LEARNED);
    if (wanted.length === 0) return;
    const { added, deleted } = this.changes;
    const names = [...new Set(wanted.map(({ name }) => name))];
    const unexplained = added.first(SMALL_POOL + 1, (file) => !this.origin(file));
    const namesakes = names.flatMap((name) => added.named(name)).filter((file) => !this.origin(file));
    const rivals = names.flatMap((name) => deleted.named(name)).filter((file) => !this.successor(file));
    const pool = unexplained.length <= SMALL_POOL ? unexplained : namesakes;
    const matcher = await ContentMatcher.of(this.workspace, wanted, rivals, pool);
    for (const source of wanted) {
      this.#examined.add(source);
      const destination = matcher.successorsOf(source).best?.file;
      if (!destination || this.#learnedOrigins.has(destination)) continue;
      this.#learned.set(source, destination);
      this.#learnedOrigins.set(destination, source);
    }
    this.#exoduses = new Map();
  }

  readonly #rankings = new WeakMap<Map<Path, number>, [Path, number][]>();

  #leading(votes: Map<Path, number>): [Path, number][] {
    if (!this.#rankings.has(votes)) this.#rankings.set(votes, ranked(votes).slice(0, 8));
    return this.#rankings.get(votes) as [Path, number][];
  }

  /** No copy of it turned up, so only its words could tell where it went. */
  #isLost(file: FileEntry): boolean {
    return (
      file.id !== this.workspace.emptyBlob &&
      this.changes.added.withId(file.id).length === 0 &&
      !this.#learned.has(file)
    );
  }

  #isUnique({ id }: FileEntry): boolean {
    const { added, deleted } = this.changes;
    return id !== this.workspace.emptyBlob && added.withId(id).length === 1 && deleted.withId(id).length === 1;
  }

  /** What `directory` became, if this file is any guide. Its own name may have changed on the way. */
  #voteOf(source: FileEntry, directory: Path): Path | undefined {
    const destination = this.successor(source);
    if (!destination) return undefined;
    const home = parentOf(source.path);
    return directoryAbove(parentOf(destination.path), home === directory ? "" : reroot(home, directory, ""));
  }
}
