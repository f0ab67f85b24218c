import { clipToBytes } from "../../report/bytes.js";
import { hasStatus } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import type { CheckRun } from "./check-runs.js";

/** Not the check's name: where the two share a required name, both must be found. */
export const STATUS_NAME = "Merge preview verdict";
const DESCRIPTION_BYTES = 140;
const PER_PAGE = 100;

type MirroredRun = Pick<CheckRun, "head" | "conclusion" | "title" | "url">;

interface Status {
  state: string;
  description: string | null;
  target_url?: string | null;
}

function statusOf({ conclusion, title, url }: MirroredRun): Status & { state: "failure" | "success" } {
  // GitHub takes no character of four bytes here.
  const description = clipToBytes(title.replace(/[\u{10000}-\u{10ffff}]/gu, "?"), DESCRIPTION_BYTES);
  // A status cannot be neutral, and a neutral check lets a merge through.
  return { state: conclusion === "failure" ? "failure" : "success", description, target_url: url };
}

async function isShown({ octokit, where }: RepositoryApi, ref: string, wanted: Status): Promise<boolean> {
  for (let page = 1; ; page++) {
    const { data } = await octokit.rest.repos.getCombinedStatusForRef({ ...where, ref, page, per_page: PER_PAGE });
    const shown = data.statuses.find(({ context }) => context === STATUS_NAME);
    if (shown) return shown.state === wanted.state && (shown.target_url ?? undefined) === wanted.target_url;
    if (data.statuses.length < PER_PAGE) return false;
  }
}

/**
 * Repeats a workflow's verdicts as commit statuses. Its check run joins the commit's oldest suite,
 * which GitHub hides once that suite's workflow has run again. A status always counts.
 */
export class CommitStatuses {
  /** Set once the token has turned out to lack the permission. */
  refused = false;

  /** Makes the commit's status agree with its run. Resolves to whether that took a new status. */
  async ensure(api: RepositoryApi, run: MirroredRun, { isNew = false } = {}): Promise<boolean> {
    const status = statusOf(run);
    try {
      if (this.refused || (!isNew && (await isShown(api, run.head, status)))) return false;
      await api.octokit.rest.repos.createCommitStatus({ ...api.where, sha: run.head, context: STATUS_NAME, ...status });
      return true;
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      this.refused = true;
      return false;
    }
  }
}
