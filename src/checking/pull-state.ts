import type { Rebase } from "../engine/report.js";
import type { RepositoryApi } from "../github/client/repository-api.js";
import { memoOf } from "../github/conversation/comments.js";
import { buildLedger, type Ledger, readThread, type Thread } from "../github/conversation/hint-ledger.js";
import { namedMethodsNote } from "../github/repository/merge-methods.js";
import { getPull, type Pull } from "../github/repository/pulls.js";
import { RepositoryPolicy } from "../github/repository/repository-policy.js";
import { loadSettings, type RepositorySettings } from "../github/repository/settings-file.js";
import type { TaskOf } from "../queue/job.js";
import { apiFor, type JobContext } from "./context.js";
import type { Inputs } from "./previews.js";
import { pushesSince, recordedRebases } from "./rebases.js";
import { verdictId, verdictNote } from "./verdict-note.js";

/** A pull request as it stands now. */
export interface PullState extends Thread {
  context: JobContext;
  api: RepositoryApi;
  policy: RepositoryPolicy;
  pull: Pull;
  settings: RepositorySettings;
  /** The pushes that no preview has looked at yet. */
  pushes: Rebase[];
}

/**
 * For the job that holds the pull request's lock. `comment` is one that must not be missed.
 * A re-run, which has a `trigger`, trusts nothing that is remembered.
 */
export async function readPullState(
  context: JobContext,
  task: Omit<TaskOf<"preview">, "kind"> & { comment?: number },
): Promise<PullState> {
  const api = apiFor(context, task.repository);
  const { notes } = context.backend;
  await verdictNote.delete(notes, verdictId(api.ref.id, task.pull));
  if (task.mergeMethods) await namedMethodsNote.write(notes, api.ref.id, task.mergeMethods);
  const pull = await getPull(api, task.pull);
  const settings = await loadSettings(api, notes, { fresh: task.trigger !== undefined });
  const policy = new RepositoryPolicy(api);
  const thread = await readThread(api, pull.number, settings.settings.hintPermission, task.comment);
  const pushes = await pushesSince(notes, task, pull.head);
  return { context, api, policy, pull, settings, pushes, ...thread };
}

export function inputsOf(
  state: PullState,
  { entries, notes }: Ledger = buildLedger(state.requests, state.permitted),
): Inputs {
  const { pull, settings, policy, conversation, pushes } = state;
  const rebases = new Map(
    [...recordedRebases(conversation), ...pushes].map((each) => [each.before + each.after, each]),
  );
  return {
    pull,
    settings,
    policy,
    hints: entries.map(({ hint }) => hint),
    notes,
    rebases: [...rebases.values()],
    queueBase: memoOf(conversation, "queue")?.record.base,
  };
}
