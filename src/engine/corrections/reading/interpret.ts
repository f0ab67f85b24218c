import type { Hint } from "../../hints/hint.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import { PARENTS } from "../../merge/sides.js";
import { type Path, parentsOf } from "../../objects/path.js";
import { type Decision, Decisions } from "../decisions.js";
import type { Followings } from "../follow.js";
import { readEditHints } from "./edit-hints.js";
import { HintReader } from "./hint-reader.js";
import { because, type Problem, type Reading } from "./reading.js";
import { spelledAsInTrees } from "./spelling.js";

export interface Interpretation {
  decisions: Decisions;
  /** One for each hint; undefined where it fits. */
  problems: (Problem | undefined)[];
  /** For each hint that speaks of some file: whether any of what it says outlasts the later hints. */
  inForce: Map<number, boolean>;
}

/** Whether later hints replace all that a hint says, in each of these merges. */
export function isReplaced(interpretations: readonly Interpretation[], hint: number): boolean {
  const answers = interpretations.map(({ inForce }) => inForce.get(hint));
  return answers.includes(false) && !answers.includes(true);
}

/** Finds two new files of one side that would land on each other, or one inside the other. The later hint is at fault. */
function findClash(decisions: Decisions): { hint: number; problem: string } | undefined {
  for (const parent of PARENTS) {
    const placed = decisions.of("addition", parent).filter(({ to }) => to !== null);
    const byTarget = new Map<Path | null, Decision>();
    for (const decision of placed) if (!byTarget.has(decision.to)) byTarget.set(decision.to, decision);
    for (const decision of placed) {
      const to = decision.to as Path;
      const rival = [to, ...parentsOf(to)]
        .map((path) => byTarget.get(path))
        .find((other) => other && other !== decision);
      if (rival)
        return {
          hint: Math.max(rival.hint, decision.hint),
          problem: `${rival.path} and ${decision.path} cannot both go to ${rival.to}`,
        };
    }
  }
  return undefined;
}

/** Works out what hints say about the files of one merge. `accept` must have been expanded, and says nothing. */
export async function interpretHints(
  { merge, followings }: { merge: CommitMerge; followings: Followings },
  typed: readonly Hint[],
): Promise<Interpretation> {
  const hints = await spelledAsInTrees(merge.walk, typed);
  const paths = hints.flatMap((hint) =>
    "from" in hint ? [hint.from, hint.to] : hint.kind === "accept" ? [] : [hint.path],
  );
  await merge.walk.open(paths);
  const reader = new HintReader(merge, paths);
  const readings: Reading[] = [];
  const edits = await readEditHints(followings, hints);
  for (const [index, hint] of hints.entries())
    readings.push(
      hint.kind === "follow" || hint.kind === "copy" ? (edits.readings.get(index) ?? []) : await reader.read(hint),
    );

  for (;;) {
    const decisions = new Decisions();
    for (const [index, reading] of readings.entries()) {
      const hint = hints[index];
      if (!Array.isArray(reading)) continue;
      for (const ruling of reading) decisions.add({ ...ruling, hint: index });
      if (hint.kind === "relink" || hint.kind === "leave")
        decisions.treat({ kind: hint.kind, path: hint.path, hint: index });
      if (hint.kind === "move") decisions.directories.add(hint.from);
    }
    const clash = findClash(decisions);
    if (clash) {
      readings[clash.hint] = because(clash.problem);
      continue;
    }
    const inForce = new Map<number, boolean>();
    for (const [index, reading] of readings.entries())
      if (Array.isArray(reading) && (reading.length > 0 || ["relink", "leave"].includes(hints[index].kind)))
        inForce.set(index, false);
    decisions.copies.push(...edits.copies);
    for (const { hint } of [...decisions.all, ...decisions.copies]) inForce.set(hint, true);
    for (const treatment of decisions.treatments.values())
      if (decisions.treatmentOf(treatment.path) === treatment) inForce.set(treatment.hint, true);
    return { decisions, inForce, problems: readings.map((reading) => (Array.isArray(reading) ? undefined : reading)) };
  }
}
