import { assess, failureCheck } from "../src/checking/assess.js";
import { apiFor, type JobContext, type RepositoryAccess, withRepository } from "../src/checking/context.js";
import type { Inputs } from "../src/checking/previews.js";
import { publish, reportingTrouble, type Target } from "../src/checking/publish.js";
import type { Hint } from "../src/engine/hints/hint.js";
import { commitMessage, parseCommit } from "../src/engine/objects/commit.js";
import type { ObjectId } from "../src/engine/objects/store.js";
import { latestRun } from "../src/github/checks/check-runs.js";
import { nullOn } from "../src/github/client/errors.js";
import type { RepositoryApi } from "../src/github/client/repository-api.js";
import { ensureComment, memoOf } from "../src/github/conversation/comments.js";
import { buildLedger, readThread, type Thread } from "../src/github/conversation/hint-ledger.js";
import { formatRecord } from "../src/github/conversation/reply-record.js";
import { queueRecordText } from "../src/github/conversation/reply-text.js";
import { getPull, type Pull } from "../src/github/repository/pulls.js";
import { RepositoryPolicy } from "../src/github/repository/repository-policy.js";
import { loadSettings } from "../src/github/repository/settings-file.js";
import type { TaskOf } from "../src/queue/job.js";
import type { RenderedCheck } from "../src/report/check-run.js";

/** A queue builds at most 100 entries at once. */
const MAX_QUEUE_COMMITS = 100;
const SEVERITY = ["success", "neutral", "failure"];
/** The subjects that GitHub gives to merge and squash commits. */
const PULL_IN_SUBJECT = /^Merge pull request #(\d+) |^.*\(#(\d+)\)$/;

interface QueueCommit {
  id: ObjectId;
  parents: readonly ObjectId[];
  pull: number | null;
}

/** The first-parent line from the group's commit down to, and without, `stop`. Null if it is not reached. */
async function lineDownTo(
  { repository }: RepositoryAccess,
  head: ObjectId,
  stop: ObjectId | null,
): Promise<QueueCommit[] | null> {
  const line: QueueCommit[] = [];
  for (let id: ObjectId | undefined = head; id !== stop; id = line.at(-1)?.parents[0]) {
    if (!id || line.length === MAX_QUEUE_COMMITS) return null;
    const [data] = await repository.read("commit", [id]);
    const [, merged, squashed] = PULL_IN_SUBJECT.exec(commitMessage(data).split("\n")[0]) ?? [];
    line.push({ id, parents: parseCommit(id, data).parents, pull: Number(merged ?? squashed) || null });
  }
  return line;
}

/** Where the queue's merge has findings, says so on the pull request, with the base that its hints are then tried on. */
async function leaveMemo(
  api: RepositoryApi,
  pull: number,
  { conversation }: Thread,
  found: { base: ObjectId; group: ObjectId; ahead: number[] } | null,
): Promise<void> {
  const body = found && `${queueRecordText(found)}\n\n${formatRecord({ v: 2, of: "queue", base: found.base })}`;
  await ensureComment(api, pull, memoOf(conversation, "queue"), body);
}

const hintsIn = ({ requests, permitted }: Thread): Hint[] =>
  buildLedger(requests, permitted).entries.map(({ hint }) => hint);

/** Previews each merge that the group adds, and returns the worst verdict. */
async function assessGroup(
  access: RepositoryAccess,
  task: TaskOf<"merge-group">,
  pull: Pull,
  inputs: Inputs,
): Promise<RenderedCheck> {
  const { api, repository } = access;
  const tip = await repository.branchTip(pull.baseBranch);
  const own = (await lineDownTo(access, task.head, task.base)) ?? [];
  const ahead = (await lineDownTo(access, task.base, tip)) ?? [];
  // In the order of the queue.
  const threads = new Map<number, Thread>();
  for (const number of new Set([...[...own, ...ahead].reverse().map((commit) => commit.pull), pull.number])) {
    // A number in a subject is only text, and may name nothing.
    const thread =
      number && (await nullOn([404, 410], readThread(api, number, inputs.settings.settings.hintPermission)));
    if (thread) threads.set(number, thread);
  }

  const merges = own
    .filter(({ parents }) => parents.length === 2)
    .map(({ id, parents: [base, head], pull: number }) => ({
      base,
      head,
      number: id === task.head ? pull.number : number,
    }));
  const mergeMethods = merges.length > 0 ? (["merge"] as const) : undefined;
  // A squash or a rebase leaves no merge commit to take apart.
  if (merges.length === 0) merges.push({ base: task.base, head: pull.head, number: pull.number });

  const checks: RenderedCheck[] = [];
  for (const { base, head, number } of merges) {
    const thread = number === null ? undefined : threads.get(number);
    const { check, preview } = await assess(access, {
      ...inputs,
      base,
      head,
      pull:
        number === pull.number ? pull : { ...pull, headBranch: `pull request ${number ?? head}`, forkOwner: undefined },
      hints: thread ? hintsIn(thread) : [],
      borrowedHints: [...threads.values()].filter((other) => other !== thread).flatMap(hintsIn),
      queued: { pull: number },
      mergeMethods,
    });
    checks.push(check);
    if (!number || !thread || !preview) continue;
    const numbers = [...threads.keys()];
    const found = { base, group: task.head, ahead: numbers.slice(0, numbers.indexOf(number)) };
    // Against the base's tip, the pull request's own check says it all. Findings that hints have settled keep their memo.
    if (base === tip || preview.report.findings.length === 0) await leaveMemo(api, number, thread, null);
    else if (check.conclusion !== "success") await leaveMemo(api, number, thread, found);
  }
  return checks.toSorted((a, b) => SEVERITY.indexOf(b.conclusion) - SEVERITY.indexOf(a.conclusion))[0];
}

/** Gives a merge queue's commit its check: without one, the queue waits and then drops the pull request. */
export async function previewMergeGroup(context: JobContext, task: TaskOf<"merge-group">): Promise<void> {
  const api = apiFor(context, task.repository);
  const { notes } = context.backend;
  const { base, head, trigger } = task;
  const settings = await loadSettings(api, notes);
  const pull = task.pull === null ? null : await getPull(api, task.pull);
  const inputs = {
    pull: pull ?? { baseBranch: base, headBranch: head, head },
    settings,
    policy: new RepositoryPolicy(api),
    hints: [],
    notes: [],
  };
  const target: Target = { of: "group", pull: pull?.number, base, head, inputs, trigger };
  const show = async (check: RenderedCheck): Promise<void> =>
    void (await publish(context, api, target, check, await latestRun(api, head)));
  if (!pull) return show(failureCheck(context, inputs, "the queue's branch names no pull request"));

  await reportingTrouble(context, api, target, () =>
    withRepository(context, api, pull, async (access) => show(await assessGroup(access, task, pull, inputs))),
  );
}
