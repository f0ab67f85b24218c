import { isDefined } from "../collections.js";
import type { TreatmentHint } from "../hints/hint.js";
import type { TreeMerge } from "../merge/merge-trees.js";
import { relocatedBy } from "../merge/plan.js";
import { PARENTS, type Parent, type PerParent, perParent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import { parentsOf } from "../objects/path.js";
import type { Following } from "./following.js";

/** One of git's decisions: where an ancestor's file went, or where a new file goes. A hint on it answers a finding. */
export interface Subject {
  role: "source" | "addition";
  /** Who moved the source, or who added the file. */
  parent: Parent;
  path: Path;
  /** Null when git takes a source for deleted; its own path when git leaves it where it is. */
  picked: Path | null;
}

/** What one hint says about one file. */
export interface Decision extends Omit<Subject, "picked"> {
  /** Null: deleted. The file's own path: it stays. */
  to: Path | null;
  /** The hint's position in the list. */
  hint: number;
  /** From `follow`: the file goes where git sends it, and its edits go where their lines went. */
  following?: Following;
}

/** One file that is to get the edits to another as well. */
export interface Copy {
  /** Who has the file at `to`. If it is new in the other parent's `path`, nobody has yet. */
  parent: Parent;
  path: Path;
  to: Path;
  hint: number;
}

/** What `relink` or `leave` says about a file, or about all beneath a directory. */
export interface Treatment {
  kind: TreatmentHint["kind"];
  path: Path;
  hint: number;
}

/** Whether a decision makes something else of a file than git's answer does. */
export const overrules = ({ to, following }: Decision, picked: Path | null): boolean =>
  to !== picked || following !== undefined;

/** What a list of hints says, file by file. */
export class Decisions {
  readonly #latest: Record<Subject["role"], PerParent<Map<Path, Decision>>> = {
    source: perParent(() => new Map()),
    addition: perParent(() => new Map()),
  };
  readonly #claims = perParent(() => new Map<Path, Decision>());
  /** The directories that a hint names. */
  readonly directories = new Set<Path>();
  /** These add to the decisions, and replace none. */
  readonly copies: Copy[] = [];
  readonly treatments = new Map<Path, Treatment>();

  /** The latest that covers a file. */
  treatmentOf(path: Path): Treatment | undefined {
    const covering = [path, ...parentsOf(path), ""].map((each) => this.treatments.get(each)).filter(isDefined);
    return covering.sort((a, b) => b.hint - a.hint)[0];
  }

  /** `leave` takes back an earlier `follow`. */
  treat(treatment: Treatment): void {
    this.treatments.set(treatment.path, treatment);
    for (const { role, parent, path, following } of treatment.kind === "leave" ? this.all : [])
      if (following && this.treatmentOf(path) === treatment) this.#latest[role][parent].delete(path);
  }

  /** Replaces any earlier decision on the same file, and any that gave another source the same successor. */
  add(decision: Decision): void {
    const { role, parent, path, to } = decision;
    const latest = this.#latest[role][parent];
    if (role === "source" && to !== null) {
      const rival = this.#claims[parent].get(to);
      if (rival && latest.get(rival.path) === rival) latest.delete(rival.path);
      this.#claims[parent].set(to, decision);
    }
    latest.set(path, decision);
  }

  on({ role, parent, path }: Omit<Subject, "picked">): Decision | undefined {
    return this.#latest[role][parent].get(path);
  }

  of(role: Subject["role"], parent: Parent): Decision[] {
    return [...this.#latest[role][parent].values()];
  }

  get all(): Decision[] {
    return PARENTS.flatMap((parent) => [...this.of("source", parent), ...this.of("addition", parent)]);
  }

  only(subjects: readonly Subject[]): Decisions {
    const chosen = new Decisions();
    for (const subject of subjects) {
      const decision = this.on(subject);
      if (decision) chosen.add(decision);
    }
    const paths = new Set(subjects.map(({ path }) => path));
    for (const path of paths) {
      const treatment = this.treatmentOf(path);
      if (treatment) chosen.treatments.set(path, { ...treatment, path });
    }
    chosen.copies.push(...this.copies.filter(({ path }) => paths.has(path)));
    return chosen;
  }
}

/** Git's own answer to the question that each decision answers. */
export function gitsAnswers({ walk, pairings, plan }: TreeMerge): (subject: Omit<Subject, "picked">) => Path | null {
  const relocated = perParent((parent) => relocatedBy(parent, plan.relocations));
  return ({ role, parent, path }) => {
    if (role === "addition") return relocated[parent].get(path) ?? path;
    const node = walk.find(path);
    return pairings[parent].bySource.get(node)?.destination.path ?? (node?.file(parent) ? path : null);
  };
}
