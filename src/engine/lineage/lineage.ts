import { ensure } from "../collections.js";
import { findFork } from "../history/merge-bases.js";
import type { Route } from "../history/route.js";
import { type Changes, readChanges } from "../merge/changes.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { Pairing } from "../merge/pairing.js";
import type { FileEntry } from "../merge/path-node.js";
import { ANCESTOR, opposite, type Parent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { RecentCache } from "../objects/recent-cache.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import { Neighbours } from "./files/neighbours.js";
import { BranchHistory } from "./history/branch-history.js";
import { HistoryBudget } from "./history/history-budget.js";

/** What one parent did to the ancestor's files. Each part is worked out when first asked for, and then shared. */
export class Lineage {
  readonly merge: CommitMerge;
  readonly workspace: Workspace;
  readonly other: Parent;
  readonly name: string;
  readonly otherName: string;
  readonly pairing: Pairing;
  readonly neighbours: Neighbours;
  /** From the ancestor to this side's tip. In a replay it may lead back through history before it leads forward. */
  readonly line: ObjectId[] | undefined;
  readonly history: BranchHistory;
  /** The files that it removed and the other side changed: the only ones whose pairing can alter the result. */
  readonly contested: FileEntry[];
  readonly #lacked = new Map<ObjectId, Promise<boolean>>();

  constructor(
    readonly lineages: Lineages,
    readonly parent: Parent,
    readonly changes: Changes,
    route: Route,
  ) {
    this.merge = lineages.merge;
    const { workspace, names, pairings } = this.merge;
    this.workspace = workspace;
    this.other = opposite(parent);
    this.name = names[parent];
    this.otherName = names[this.other];
    this.pairing = pairings[parent];
    this.neighbours = new Neighbours(workspace, changes);
    this.line = route.line;
    this.history = new BranchHistory(lineages.budget, route.commits > 1 ? this.line : undefined);
    this.contested = [...this.pairing.candidates.relevant.keys()].filter(({ node }) => node.changedBy(this.other));
  }

  /** Whether this side lacks some of the ancestor's commits, as the target of a backport does. */
  get isBehind(): boolean {
    const { line = [], workspace } = this;
    return line.length > 1 && workspace.repository.commit(line[0]).parents.includes(line[1]);
  }

  /** Whether a commit that lies between the ancestor and this side is one of those. */
  async lacks(commit: ObjectId): Promise<boolean> {
    if (!this.isBehind) return false;
    return ensure(this.#lacked, commit, async () => {
      const { bases } = await findFork(this.workspace.repository, [commit], this.line?.slice(-1) ?? []);
      return !bases.includes(commit);
    });
  }

  /** Something that hangs on the ancestor and this side alone. Every branch that forked there shares it. */
  shared<Value>(newCache: () => RecentCache<string, Value>, compute: () => Value): Value {
    const { trees } = this.merge;
    const [cache, key] = [this.workspace.repository.cache(newCache), trees[ANCESTOR] + trees[this.parent]];
    const known = cache.get(key);
    if (known !== undefined) return known;
    const value = compute();
    cache.set(key, value);
    return value;
  }

  /** Git's pick. */
  pickOf(source: FileEntry): FileEntry | undefined {
    return this.pairing.bySource.get(source.node)?.destination;
  }

  /** Where git thinks that the other side moved a file. */
  otherPickOf(source: FileEntry): Path | undefined {
    return this.merge.pairings[this.other].bySource.get(source.node)?.destination.path;
  }

  isDeletedByOther(source: FileEntry): boolean {
    return !source.node.file(this.other) && !this.otherPickOf(source);
  }
}

/** The lineages of a merge's two parents, which share one bound on reading history. */
export class Lineages {
  readonly boundsReached = new Set<string>();
  readonly budget: HistoryBudget;
  readonly #byParent = new Map<Parent, Promise<Lineage>>();

  constructor(readonly merge: CommitMerge) {
    this.budget = new HistoryBudget(merge.workspace, (sentence) => this.boundsReached.add(sentence));
  }

  /** Reads every directory that the parent changed. */
  of(parent: Parent): Promise<Lineage> {
    const { merge } = this;
    return ensure(
      this.#byParent,
      parent,
      async () => new Lineage(this, parent, await readChanges(merge.walk, parent), await merge.routeTo(parent)),
    );
  }
}
