import type { Audit } from "../audit/audit.js";
import { PreviewError } from "../errors.js";
import type { Prediction } from "../findings/compose.js";
import { hintMerge } from "../findings/hinted-merge.js";
import { forkOf } from "../merge/merge-commits.js";
import { PARENTS, THEIRS } from "../merge/sides.js";
import { shortId } from "../objects/commit.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { PreviewOptions } from "../options.js";
import { replayRebases } from "../replay/earlier-rebases.js";
import { listPicks, type Picks } from "../replay/picks.js";
import { Series } from "../replay/series.js";
import { Steps } from "../replay/steps.js";
import { hintSeries } from "./hinted-series.js";
import { runSteps } from "./progress.js";

interface Replay extends Picks {
  ancestors: ObjectId[];
}

async function picksOfRebase(workspace: Workspace, { base, head }: PreviewOptions): Promise<Replay> {
  // Git rebases unrelated histories without being told to, but in a shallow clone they only seem unrelated.
  const allowUnrelatedHistories = !workspace.repository.store.shallowCommits?.size;
  const fork = await forkOf(workspace, { base, head, allowUnrelatedHistories });
  return { ...(await listPicks(workspace, base, head, fork)), ancestors: fork.bases };
}

async function picksOfCherryPick({ repository }: Workspace, { base, head }: PreviewOptions): Promise<Replay> {
  const [pick] = await repository.loadCommits([head, base]);
  if (pick.parents.length > 1)
    throw new PreviewError(
      "merge-commit",
      `${shortId(head)} is a merge commit; cherry-pick one of the commits it merged`,
    );
  if (repository.store.shallowCommits?.has(head))
    throw new PreviewError(
      "missing-object",
      `this shallow clone does not reach the parent of ${shortId(head)}; run git fetch --deepen=1`,
    );
  await repository.loadCommits(pick.parents);
  return { picks: [pick], keepClear: false, ancestors: [...pick.parents] };
}

/** Commits that keep clear of base's changes come to what one merge of them all does, unless it guesses or stops. */
async function inOneStep(series: Series): Promise<Audit | undefined> {
  const [stretch, another] = series.stretches;
  if (!stretch || another || stretch.first === stretch.last) return undefined;
  const audit = await series.audit(stretch, series.baseTree);
  const { result, pairings } = audit.merge;
  const guesses = PARENTS.some((parent) => pairings[parent].candidates.relevant.size > 0);
  return result.clean && !guesses && audit.drafts.length === 0 ? audit : undefined;
}

/** Head's commits applied to base one by one, as `git rebase BASE` or `git cherry-pick HEAD` does it. */
export async function landByReplay(
  workspace: Workspace,
  options: PreviewOptions,
  method: "rebase" | "cherry-pick",
): Promise<Prediction> {
  const listed = method === "rebase" ? picksOfRebase(workspace, options) : picksOfCherryPick(workspace, options);
  const { picks, keepClear, ancestors } = await listed;
  const series = await Series.of(workspace, options, picks, method);
  const whole = keepClear && !options.hints?.length && !options.rebases?.length && (await inOneStep(series));
  if (whole) return { method, ancestors, stoppedAt: null, withHints: (hints) => hintMerge(whole, [], hints) };

  const steps = new Steps(series);
  const git = await runSteps(steps, async ({ merge }) => merge.result);
  const last = git.steps[git.steps.length - 1];
  const earlier = method === "rebase" ? await replayRebases(workspace, options, last.boundsReached) : [];
  return {
    method,
    ancestors,
    stoppedAt: git.result.clean ? null : last.merge.tips[THEIRS],
    withHints: (hints) => hintSeries(steps, git, earlier, hints),
  };
}
