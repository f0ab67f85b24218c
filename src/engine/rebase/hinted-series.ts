import type { Audit } from "../audit/audit.js";
import { overrulesGit } from "../audit/draft.js";
import { ensure, groupBy } from "../collections.js";
import { Damage } from "../findings/damage.js";
import { type HintedMerge, hintMerge } from "../findings/hinted-merge.js";
import type { JudgedDraft } from "../findings/judge.js";
import type { Hint } from "../hints/hint.js";
import type { MergeResult } from "../merge/resolve.js";
import type { OwnMerge } from "../replay/own-merges.js";
import type { Steps } from "../replay/steps.js";
import { hintStep } from "./hinted-step.js";
import { type Progress, runSteps } from "./progress.js";

const sameEnd = (a: MergeResult, b: MergeResult): boolean => a.tree === b.tree && a.clean === b.clean;

/** Whether `accept` or the fix may take a finding's suggestion to get past its step. */
const leadsOn = ({ status, conflicted, draft }: JudgedDraft): boolean =>
  status === "open" && draft.suggestion !== undefined && (conflicted || overrulesGit(draft));

/** One cause shows at each commit that meets it. The step that stands for them is the first at which it is worst. */
function oneForEachCause(sightings: readonly JudgedDraft[], gits: ReadonlySet<Audit>): JudgedDraft[] {
  const rank = ({ audit, level, draft }: JudgedDraft): number => {
    if (level === "notice") return 3;
    // Files that git's earlier steps left behind make its later ones look less sure than they are.
    if (!draft.standing && !overrulesGit(draft)) return 2;
    return gits.has(audit) ? 0 : 1;
  };
  return [
    ...groupBy(
      sightings,
      ({ draft }) => `${draft.mover} ${Boolean(draft.references)} ${Boolean(draft.passages)} ${draft.source}`,
    ).values(),
  ].flatMap((same) => {
    const best = same.reduce((first, next) => (rank(next) < rank(first) ? next : first));
    return same.filter(({ audit }) => audit === best.audit);
  });
}

/**
 * A series under one list of hints. Its findings are those of git's own steps, those of the steps as the hints
 * have them, and those that lie beyond a stop which a suggestion gets past.
 */
export async function hintSeries(
  steps: Steps,
  git: Progress,
  earlier: readonly OwnMerge[],
  hints: readonly Hint[],
): Promise<HintedMerge> {
  const { picks, headTree } = steps.series;
  const alone = picks.length === 1;
  const hinted = new Map<Audit, Promise<HintedMerge>>();
  const main = git.steps[git.steps.length - 1];
  const apply = (step: Audit, list: readonly Hint[]): Promise<HintedMerge> =>
    alone ? hintMerge(step, [], list) : hintStep(step, list, step === main);
  const underHints = (step: Audit): Promise<HintedMerge> => ensure(hinted, step, () => apply(step, hints));
  const resultOf = async (step: HintedMerge): Promise<MergeResult> =>
    step.hints.length > 0 ? (await step.correct()).result : step.main.merge.result;

  for (const step of git.steps) await underHints(step);
  const corrected = await runSteps(steps, async (step) => resultOf(await underHints(step)));
  const taken: Hint[] = [];
  const ahead = await runSteps(steps, async (step) => {
    const given = await underHints(step);
    for (const { draft } of given.judged.filter(leadsOn)) taken.push(draft.suggestion?.hint as Hint);
    return resultOf(taken.length > 0 ? await apply(step, [...taken, ...hints]) : given);
  });

  // A later commit may put right what git got wrong in an earlier one.
  const endsWell = !alone && git.result.clean && sameEnd(git.result, ahead.result);
  const matters = (finding: JudgedDraft): boolean => !endsWell || !(leadsOn(finding) || finding.status === "overruled");
  const all = await Promise.all(hinted.values());
  const sightings = all.flatMap(({ judged }) => judged).filter(matters);
  const damage = await Damage.of(
    earlier,
    hints,
    headTree,
    git.steps.flatMap(({ drafts }) => drafts),
  );
  return {
    main,
    hints,
    unspent: hints,
    readings: new Map([...all, damage].flatMap(({ readings }) => [...readings])),
    judged: damage.besides(oneForEachCause(sightings, new Set(git.steps))),
    async correct() {
      const { result } = corrected;
      const repaired = result.clean ? await damage.repair(result.tree) : undefined;
      if (!repaired) return { result, repair: undefined };
      return {
        result: repaired,
        repair: sameEnd(result, git.result) ? await damage.repair(headTree) : undefined,
      };
    },
  };
}
