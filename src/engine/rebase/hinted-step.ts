import type { Audit } from "../audit/audit.js";
import { type Interpretation, interpretHints } from "../corrections/reading/interpret.js";
import { because } from "../corrections/reading/reading.js";
import { type HintedMerge, hintMerge, SILENT } from "../findings/hinted-merge.js";
import type { Hint } from "../hints/hint.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { ANCESTOR, OURS, THEIRS } from "../merge/sides.js";
import { isInside, type Path, parentsOf } from "../objects/path.js";

const ELSEWHERE = because("it is about the files of another commit");

/** Whether a hint is about files that the commit left alone, and claims no place that gets one of the commit's edits. */
function isElsewhere({ walk, pairings }: CommitMerge, hint: Hint): boolean {
  if (hint.kind === "accept") return false;
  const from = "from" in hint ? hint.from : hint.path;
  const leftAlone = [from, ...parentsOf(from)].some((path) => {
    const node = walk.find(path);
    return node?.version(ANCESTOR) && !node.changedBy(THEIRS);
  });
  if (!leftAlone || !("to" in hint)) return leftAlone;
  const isClaimed = (path: Path): boolean => path === hint.to || isInside(path, hint.to);
  return (
    !walk.find(hint.to)?.changedBy(THEIRS) &&
    !pairings[OURS].contested.some(({ destination }) => isClaimed(destination.path))
  );
}

/**
 * "a -> b" is meant for the commit that moves "a", and in one that merely edits both files it would read as a move
 * too. So there it counts only if it answers a finding.
 */
function findMisread({ merge, drafts }: Audit, { decisions }: Interpretation): number[] {
  const asked = new Set(drafts.flatMap(({ subjects }) => subjects.map(({ path }) => path)));
  return decisions
    .of("source", THEIRS)
    .filter(({ path, to }) => to !== path && !asked.has(path) && merge.walk.find(path)?.file(THEIRS))
    .map(({ hint }) => hint);
}

/**
 * One of several steps, under those of the hints that are meant for it. Reading the others would cost each step
 * their directories, so that is done only with `explains`, by the one step that says what is wrong with a hint.
 */
export async function hintStep(step: Audit, hints: readonly Hint[], explains: boolean): Promise<HintedMerge> {
  const elsewhere = hints.map((hint) => isElsewhere(step.merge, hint));
  const meant = hints.map((hint, index) => (elsewhere[index] ? SILENT : hint));
  const readingOf = ({ readings }: HintedMerge): Interpretation => readings.get(step) as Interpretation;
  let hinted = await hintMerge(step, [], meant);
  const misread = findMisread(step, readingOf(hinted));
  if (misread.length > 0) {
    for (const index of misread) meant[index] = SILENT;
    hinted = await hintMerge(step, [], meant);
  }
  const reading = readingOf(hinted);
  const problems = explains
    ? (await interpretHints(step, hints)).problems
    : reading.problems.map((problem, index) => (elsewhere[index] ? ELSEWHERE : problem));
  return { ...hinted, readings: new Map([[step, { ...reading, problems }]]) };
}
