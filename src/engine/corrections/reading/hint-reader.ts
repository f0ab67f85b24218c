import { ensure } from "../../collections.js";
import type { FileHint, TreatmentHint } from "../../hints/hint.js";
import { sharedVersion } from "../../lineage/history/shared-past.js";
import { type Changes, probeChanges, readChanges } from "../../merge/changes.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR, OURS, opposite, PARENTS, type Parent, THEIRS } from "../../merge/sides.js";
import { isInside, joinPath, type Path, parentsOf, reroot, showDirectory } from "../../objects/path.js";
import { sameVersion } from "../../objects/tree.js";
import { differOnlyInCase } from "../../syntax/path-words.js";
import { because, isLegal, type Reading, type Ruling, unknownPath } from "./reading.js";

const isAddedBy = (node: PathNode | undefined, parent: Parent): boolean =>
  node?.file(parent) !== undefined && !node.file(ANCESTOR);

/** Reads one hint at a time against the three trees. */
export class HintReader {
  readonly #changes = new Map<string, Promise<Changes>>();

  constructor(
    readonly merge: CommitMerge,
    /** Every path that the hints name. */
    readonly named: readonly Path[],
  ) {}

  async read(hint: FileHint | TreatmentHint): Promise<Reading> {
    if (hint.kind === "accept") return [];
    const path = hint.kind === "move" ? hint.from : hint.path;
    const node = this.merge.walk.find(path);
    if (!node)
      return unknownPath(this.merge, path, "is not in the ancestor, and neither side adds it", [
        "deleted",
        "before",
        "added",
      ]);
    if (hint.kind === "relink" || hint.kind === "leave") return [];
    if (hint.kind === "split") return this.#split(node);
    const asDirectory = node.hasDirectory && (hint.directory || !node.hasFile);
    if (hint.kind === "deleted") return this.#deleted(node, asDirectory);
    if (hint.kind !== "move") return this.#keep(node, asDirectory);
    if (hint.to !== "" && !isLegal(hint.to)) return because(`${hint.to} is not a path that git allows`);
    if (asDirectory) return this.#moveDirectory(node, hint.to);
    const target = this.merge.walk.find(hint.to);
    // A new file that keeps its name goes to that very path, even if a directory is there.
    const isExact = target?.name === node.name && !node.file(ANCESTOR);
    const intoDirectory = hint.directory || (target?.hasDirectory && !target.hasFile && !isExact);
    const to = intoDirectory ? joinPath(hint.to, node.name) : hint.to;
    if (intoDirectory) await this.merge.walk.open([to]);
    return node.file(ANCESTOR) ? this.#pair(node, to) : this.#place(node, to);
  }

  #changesIn(directory: PathNode, parent: Parent): Promise<Changes> {
    return ensure(this.#changes, `${parent}${directory.path}`, () => readChanges(this.merge.walk, parent, directory));
  }

  #pair(source: PathNode, to: Path): Reading {
    const { path } = source;
    if (to === path) return this.#keepFile(source);
    const destination = this.merge.walk.find(to);
    const writers = PARENTS.filter((parent) => destination?.file(parent) && destination.changedBy(parent));
    if (!destination || writers.length === 0)
      return unknownPath(this.merge, to, "is not a file that either side adds or changes", ["added"]);
    const removers = writers.filter((parent) => !source.file(parent));
    const replacers = writers.filter((parent) => source.changedBy(parent));
    const copier = replacers.find((parent) => destination.file(parent)?.id === source.file(ANCESTOR)?.id);
    const movers =
      removers.length > 0
        ? removers
        : replacers.length > 0
          ? [copier ?? replacers[0]]
          : differOnlyInCase(path, to)
            ? writers
            : [];
    if (movers.length === 0)
      return because(`${path} is still there, unchanged, in ${this.merge.names[writers[0]]}, which has ${to}`);
    return movers.map((parent) => ({ role: "source", parent, path, to }));
  }

  #place(node: PathNode, to: Path): Reading {
    const alike = sameVersion(node.file(OURS), node.file(THEIRS));
    const parents = alike ? PARENTS : [node.file(this.merge.head) ? this.merge.head : opposite(this.merge.head)];
    const target = this.merge.walk.find(to);
    const blocked = to === node.path ? undefined : parents.find((parent) => target?.version(parent));
    if (blocked) return because(`${this.merge.names[blocked]} already has ${to}`);
    return parents.map((parent) => ({ role: "addition", parent, path: node.path, to }));
  }

  async #moveDirectory(directory: PathNode, to: Path): Promise<Reading> {
    const { walk } = this.merge;
    const from = directory.path;
    if (to === from) return this.#keep(directory, true);
    const target = walk.find(to);
    const rulings: Ruling[] = [];
    const follow = async (parent: Parent, follows: (file: PathNode) => boolean): Promise<void> => {
      const { added } = await this.#changesIn(directory, parent);
      const moving = added.all.filter(({ path, node }) => follows(node) && !(isInside(to, from) && isInside(path, to)));
      await walk.open(moving.map(({ path }) => reroot(path, from, to)));
      for (const { path } of moving) {
        const place = reroot(path, from, to);
        if (!walk.find(place)?.version(parent)) rulings.push({ role: "addition", parent, path, to: place });
      }
    };
    if (!directory.directory(ANCESTOR)) {
      await follow(directory.directory(this.merge.head) ? this.merge.head : opposite(this.merge.head), () => true);
      return rulings;
    }

    let moved = false;
    for (const parent of PARENTS) {
      if (!target?.directory(parent) || !target.changedBy(parent) || !directory.changedBy(parent)) continue;
      const paths = [...this.#pathsThatMatter(parent, from, to)].filter((path) => isInside(path, from));
      const deleted = await probeChanges(walk, parent, directory, "deleted", paths);
      const places = paths.filter((path) => deleted.at(path)).map((path) => reroot(path, from, to));
      const added = await probeChanges(walk, parent, target, "added", places);
      if (deleted.isEmpty || added.isEmpty) continue;
      moved = true;
      for (const path of paths) {
        const successor = deleted.at(path) && added.at(reroot(path, from, to));
        if (successor) rulings.push({ role: "source", parent, path, to: successor.path });
      }
      // Something always stays at the root, and a new file in such a directory stays with it.
      const topStayed = (file: PathNode): boolean => {
        const top = parentsOf(file.path).at(-1);
        return (
          top !== undefined && walk.find(top)?.directory(parent) !== undefined && !target.child(top)?.directory(parent)
        );
      };
      await follow(opposite(parent), (file) => !file.file(parent) && (from !== "" || !topStayed(file)));
    }
    if (moved) return rulings;
    if (PARENTS.some((parent) => target?.directory(parent)))
      return because(`neither side moved files from ${showDirectory(from)} to ${showDirectory(to)}`);
    return unknownPath(this.merge, to, "is not a directory on either side", ["added"], true);
  }

  /**
   * Of the many files that a directory hint may pair, those that can change the result: the other side changed them,
   * or git gave their place to one that it changed, or another hint names them.
   */
  #pathsThatMatter(parent: Parent, from: Path, to: Path): Set<Path> {
    const { candidates, contested } = this.merge.pairings[parent];
    const places = contested.map(({ destination }) => destination.path).filter((path) => isInside(path, to));
    const changed = [...candidates.relevant].flatMap(([source, relevance]) =>
      relevance === "content" ? source.path : [],
    );
    return new Set([...changed, ...places.map((path) => reroot(path, to, from)), ...this.named]);
  }

  async #deleted(node: PathNode, asDirectory: boolean): Promise<Reading> {
    const rulings: Ruling[] = [];
    for (const parent of PARENTS) {
      const gone = asDirectory
        ? (await this.#changesIn(node, parent)).deleted.all
        : node.file(ANCESTOR) && !node.file(parent)
          ? [node]
          : [];
      for (const { path } of gone) rulings.push({ role: "source", parent, path, to: null });
      if (!asDirectory && (await sharedVersion(this.merge, parent, node.path)))
        rulings.push({ role: "addition", parent, path: node.path, to: null });
    }
    return rulings.length > 0
      ? rulings
      : unknownPath(this.merge, node.path, "was not removed by either side", ["deleted"], asDirectory);
  }

  async #keep(node: PathNode, asDirectory: boolean): Promise<Reading> {
    if (!asDirectory) return this.#keepFile(node);
    const rulings: Ruling[] = [];
    for (const parent of PARENTS) {
      for (const { path } of (await this.#changesIn(node, parent)).added.all)
        rulings.push({ role: "addition", parent, path, to: path });
    }
    return rulings.length > 0 ? rulings : unknownPath(this.merge, node.path, "has no new file", ["added"], true);
  }

  #keepFile(node: PathNode): Reading {
    const { path } = node;
    const role = node.file(ANCESTOR) ? "source" : "addition";
    const holders = PARENTS.filter((parent) => node.file(parent) && node.changedBy(parent));
    if (holders.length === 0)
      return unknownPath(this.merge, path, "is not a file that either side adds or changes", ["added"]);
    if (
      role === "source" &&
      PARENTS.some((parent) => !node.file(parent) && !this.merge.pairings[parent].bySource.has(node))
    ) {
      return because(
        `${path} is not new: one side removed it, so say where it went or resolve the conflict in the merge`,
      );
    }
    return holders.map((parent) => ({ role, parent, path, to: path }));
  }

  #split(node: PathNode): Reading {
    const { path } = node;
    if (!PARENTS.every((parent) => isAddedBy(node, parent)))
      return unknownPath(this.merge, path, "is not a file that both sides add", ["added"]);
    const rulings = PARENTS.map(
      (parent) => ({ role: "addition", parent, path, to: `${path}~${this.merge.sides[parent]}` }) as const,
    );
    const taken = rulings.find(({ to }) => this.merge.walk.find(to));
    return taken ? because(`${taken.to} already exists`) : rulings;
  }
}
