import type { Audit } from "./audit/audit.js";
import { auditMerge } from "./audit/audit-merge.js";
import { BranchAudit } from "./audit/undone-change.js";
import { isDefined } from "./collections.js";
import { PreviewError } from "./errors.js";
import { composeReport, type Prediction } from "./findings/compose.js";
import { hintMerge } from "./findings/hinted-merge.js";
import { judgePassages } from "./findings/judge.js";
import { type ReshapingRequest, reshapes } from "./impact/reshaping.js";
import { type SurveyRequest, surveyBranches } from "./impact/survey-branches.js";
import { workspaceFor } from "./merge/merge-commits.js";
import { shortId } from "./objects/commit.js";
import type { Parsers } from "./objects/parsers.js";
import { Repository } from "./objects/repository.js";
import type { ObjectId, ObjectStore } from "./objects/store.js";
import type { Workspace } from "./objects/workspace.js";
import type { Preview, PreviewOptions, ReplayOptions, StageEntry } from "./options.js";
import { landByReplay } from "./rebase/landing.js";
import { replayRebases } from "./replay/earlier-rebases.js";
import { type OwnMerge, replayOwnMerges } from "./replay/own-merges.js";
import { findTrace } from "./replay/still-wrong.js";
import type { Report } from "./report.js";

const landByMerge = (audit: Audit, earlier: readonly OwnMerge[]): Prediction => ({
  method: "merge",
  ancestors: audit.merge.fork.bases,
  stoppedAt: null,
  withHints: (hints) => hintMerge(audit, earlier, hints),
});

async function land(workspace: Workspace, options: PreviewOptions): Promise<Prediction> {
  const { method = "merge" } = options;
  if (method === "rebase" || method === "cherry-pick") return landByReplay(workspace, options, method);
  if (method !== "merge") throw new TypeError(`the method must be merge, rebase or cherry-pick, not ${method}`);
  const audit = await auditMerge(workspace, options);
  const rebases = await replayRebases(workspace, options, audit.boundsReached);
  return landByMerge(audit, [...rebases, ...(await replayOwnMerges(audit, options))]);
}

/** Adds what is wrong with head's own work, which is so however it lands. */
async function withBranch(prediction: Prediction, branch: BranchAudit): Promise<Prediction> {
  const { drafts, boundsReached } = await branch.since(prediction.ancestors);
  if (drafts.length + boundsReached.size === 0) return prediction;
  return {
    ...prediction,
    async withHints(hints) {
      const hinted = await prediction.withHints(hints);
      const { main, readings, judged } = hinted;
      const decisions = [...readings.values()].map((reading) => reading.decisions);
      for (const bound of boundsReached) main.boundsReached.add(bound);
      return { ...hinted, judged: [...judged, ...drafts.map((draft) => judgePassages(main, draft, decisions))] };
    },
  };
}

/** Previews merges of one repository, and keeps what it has read for the next. */
export class Previewer {
  readonly #repository: Repository;

  constructor(store: ObjectStore, parsers: Parsers) {
    this.#repository = new Repository(store, parsers);
  }

  async preview(options: PreviewOptions): Promise<Preview> {
    const workspace = workspaceFor(this.#repository, options);
    const branch = new BranchAudit(workspace, options);
    await branch.announce();
    const { report, result } = await composeReport(await withBranch(await land(workspace, options), branch), options);
    const stages = [...result.stages].flatMap(([path, versions]) =>
      versions.flatMap((version, index) =>
        version ? [{ path, stage: index + 1, mode: version.mode, id: version.id } as StageEntry] : [],
      ),
    );
    const roots = [report.merge.tree, result.tree, report.fix?.tree, ...stages.map(({ id }) => id)].filter(isDefined);
    return {
      report,
      get objects() {
        return workspace.madeFor(roots);
      },
      stages,
      contentMerges: result.combined,
    };
  }

  /** Merges a past merge commit's two parents again, and says of each finding whether it was committed that way. */
  async replay(commit: ObjectId, options: ReplayOptions = {}): Promise<Report> {
    const [{ parents, tree }] = await this.#repository.loadCommits([commit]);
    if (parents.length !== 2) {
      throw new PreviewError(
        "not-a-merge",
        `${shortId(commit)} has ${parents.length} parent${parents.length === 1 ? "" : "s"}, not two`,
      );
    }
    const request = { ...options, base: parents[0], head: parents[1], allowUnrelatedHistories: true };
    const audit = await auditMerge(workspaceFor(this.#repository, request), request);
    const prediction = await withBranch(landByMerge(audit, []), new BranchAudit(audit.merge.workspace, request));
    const { report, judged } = await composeReport(prediction, request);
    for (const [index, { draft }] of judged.entries()) {
      report.findings[index].outcome =
        (await findTrace(audit.merge, draft, tree)) === undefined ? "corrected" : "committed";
    }
    return { ...report, commit };
  }

  /** Prepares the previews of many branches, and resolves to the commit at which each forked. */
  survey(request: SurveyRequest): Promise<(ObjectId | undefined)[]> {
    return surveyBranches(workspaceFor(this.#repository, { ...request, head: request.landed }), request);
  }

  /** Whether a branch moves or reformats code. */
  reshapes(request: ReshapingRequest): Promise<boolean> {
    return reshapes(workspaceFor(this.#repository, request), request);
  }
}
