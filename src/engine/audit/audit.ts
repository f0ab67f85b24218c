import { ensure } from "../collections.js";
import type { Route } from "../history/route.js";
import { Neighbours } from "../lineage/files/neighbours.js";
import { BranchHistory } from "../lineage/history/branch-history.js";
import { HistoryBudget } from "../lineage/history/history-budget.js";
import { type Changes, readChanges } from "../merge/changes.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { Pairing } from "../merge/pairing.js";
import type { FileEntry } from "../merge/path-node.js";
import { opposite, type Parent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { Rebase } from "../report.js";
import type { Draft } from "./draft.js";

/** One parent, as the side that may have moved things, with the evidence on what it meant. */
export class Mover {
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

  constructor(
    readonly audit: Audit,
    readonly parent: Parent,
    readonly changes: Changes,
    route: Route,
  ) {
    const { workspace, names, pairings } = audit.merge;
    this.workspace = workspace;
    this.other = opposite(parent);
    this.name = names[parent];
    this.otherName = names[this.other];
    this.pairing = pairings[parent];
    this.neighbours = new Neighbours(workspace, changes);
    this.line = route.line;
    this.history = new BranchHistory(audit.budget, route.commits > 1 ? this.line : undefined);
    this.contested = [...this.pairing.candidates.relevant.keys()].filter(({ node }) => node.changedBy(this.other));
  }

  /** Git's pick. */
  pickOf(source: FileEntry): FileEntry | undefined {
    return this.pairing.bySource.get(source.node)?.destination;
  }

  /** Where git thinks that the other side moved a file. */
  otherPickOf(source: FileEntry): Path | undefined {
    return this.audit.merge.pairings[this.other].bySource.get(source.node)?.destination.path;
  }

  /** The other side's change to a file, as a noun phrase. */
  changeTo(source: FileEntry): string {
    const noun = source.node.file(this.other) ? "edit" : this.otherPickOf(source) ? "rename" : "deletion";
    return `${this.otherName}'s ${noun}`;
  }
}

/** One merge, the evidence gathered on it, and what is doubtful in it. Nothing is read until a finding needs it. */
export class Audit {
  /** Hints play no part in these, so that a finding keeps its id once answered. */
  drafts: readonly Draft[] = [];
  /** Set when the merge stands for commits that an earlier rebase of the branch replayed. */
  rebase: Rebase | undefined;
  readonly boundsReached = new Set<string>();
  readonly budget: HistoryBudget;
  readonly #movers = new Map<Parent, Promise<Mover>>();

  constructor(readonly merge: CommitMerge) {
    this.budget = new HistoryBudget(merge.workspace, (sentence) => this.boundsReached.add(sentence));
  }

  /** Reads every directory that the parent changed. */
  mover(parent: Parent): Promise<Mover> {
    return ensure(
      this.#movers,
      parent,
      async () => new Mover(this, parent, await readChanges(this.merge.walk, parent), await this.merge.routeTo(parent)),
    );
  }
}
