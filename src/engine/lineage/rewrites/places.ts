import { groupBy, isDefined } from "../../collections.js";
import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { directoryAbove, isInside, nameOf, type Path, parentOf, parentsOf, reroot } from "../../objects/path.js";
import type { Version } from "../../objects/tree.js";
import type { Lineage } from "../lineage.js";
import type { Whereabouts } from "./moved-files.js";
import type { Refactoring } from "./refactoring.js";

/** Where the editor's files and directories are once the merge is made. */
export class Places {
  readonly mover: Lineage;
  readonly #placedByName: Map<string, Path[]>;

  /** `placed` are the editor's files that this merge puts elsewhere, by git's plan or by a hint. Null: nowhere. */
  constructor(
    readonly refactoring: Refactoring,
    readonly placed: ReadonlyMap<Path, Whereabouts | null>,
  ) {
    this.mover = refactoring.mover;
    this.#placedByName = groupBy(placed.keys(), nameOf);
  }

  /** What the editor knows at a path. Only what a side changed is sure to be found. */
  find(path: Path): PathNode | undefined {
    const node = this.mover.merge.walk.find(path);
    return node && (node.version(this.mover.other) ?? node.version(ANCESTOR)) ? node : undefined;
  }

  isFile(node: PathNode): boolean {
    return (node.file(this.mover.other) ?? node.file(ANCESTOR)) !== undefined;
  }

  /** The editor's files of this name that the mover removed or changed, or that go elsewhere. */
  named(name: string): PathNode[] {
    const { deleted, before } = this.mover.changes;
    const placed = this.#placedByName.get(name)?.map((path) => this.find(path)) ?? [];
    return [
      ...new Set([...[deleted, before].flatMap((files) => files.named(name).map(({ node }) => node)), ...placed]),
    ].filter(isDefined);
  }

  /** Undefined if it stays where it is, or was simply deleted. */
  async of(node: PathNode): Promise<Whereabouts | undefined> {
    const { parent } = this.mover;
    const { moves } = this.refactoring;
    // A path that the mover still has resolves, if only to a shim.
    if (node.version(parent)) return undefined;
    if (!this.isFile(node)) return node.directory(ANCESTOR) ? moves.ofDirectory(node) : this.#ofNewDirectory(node);
    const placed = this.placed.get(node.path);
    if (placed !== undefined) return placed ?? undefined;
    const source = node.file(ANCESTOR);
    return source && moves.of(source);
  }

  /** Whether a path at which nothing was found still means a fixed place: an unread file, or one that is not tracked. */
  isFixed(path: Path, holder: Path): boolean {
    const { merge, parent } = this.mover;
    const above =
      parentsOf(path)
        .map((each) => merge.walk.find(each))
        .find(isDefined) ?? merge.walk.root;
    return (
      above.directory(parent) !== undefined &&
      !(above.isRead && above.path === parentOf(holder) && above.path === parentOf(path))
    );
  }

  /** The content that a path has in the result, as far as the mover gave it. */
  versionAt(path: Path): Version | undefined {
    return this.mover.merge.walk.find(path)?.file(this.mover.parent);
  }

  #ofNewDirectory({ path }: PathNode): Whereabouts | undefined {
    for (const [file, place] of this.placed) {
      const to = place && isInside(file, path) ? directoryAbove(place.to, reroot(file, path, "")) : undefined;
      if (place && to !== undefined) return { ...place, to };
    }
    return undefined;
  }
}
