import { z } from "zod";
import { assess } from "../src/checking/assess.js";
import {
  ACCESS_MINUTES,
  apiFor,
  type JobContext,
  type RepositoryAccess,
  withRepository,
} from "../src/checking/context.js";
import type { Question } from "../src/checking/previews.js";
import { type VerdictNote, verdictId, verdictNote } from "../src/checking/verdict-note.js";
import { groupBy } from "../src/engine/collections.js";
import { parseHint } from "../src/engine/hints/grammar.js";
import { latestRun } from "../src/github/checks/check-runs.js";
import { namedMethods } from "../src/github/repository/merge-methods.js";
import { listOpenPulls, type Pull } from "../src/github/repository/pulls.js";
import { RepositoryPolicy } from "../src/github/repository/repository-policy.js";
import { loadSettings, OWNER_REPOSITORY, type RepositorySettings } from "../src/github/repository/settings-file.js";
import type { TaskOf } from "../src/queue/job.js";
import { typedNote } from "../src/queue/typed-note.js";
import type { MergeMethod } from "../src/settings/settings.js";

/** The fingerprint of the settings that all of a repository's open pull requests were last checked against. */
const settingsNote = typedNote("settings-followed.v1", z.string(), 30 * 24 * 3600_000);

/** Pull requests that the pass has not reached by then get jobs of their own. */
const PASS_MS = (ACCESS_MINUTES / 3) * 60_000;
/** One preview computes while the other waits for objects. In step, they seldom hold two engines for long. */
const AT_ONCE = 2;

interface Checked {
  pull: Pull;
  /** Null in a workflow, which starts with no notes. */
  note: VerdictNote | null;
}

/** What a pass judges each pull request against. */
interface Present extends Pick<Question, "base" | "settings" | "policy"> {
  /** Undefined unless GitHub has named them. */
  methods: MergeMethod[] | undefined;
}

/** Previews a pull request against the base's tip from its note alone, and says whether its check would stay. */
async function stillHolds(access: RepositoryAccess, pull: Pull, note: VerdictNote, present: Present): Promise<boolean> {
  const { methods, ...now } = present;
  // Once the notes are gone, a check that keeps outdated methods would mislead. One that keeps none does not.
  if (methods && note.methods.length > 0 && String(methods) !== String(note.methods)) return false;
  // Whether a fix can be pushed also depends on the installation's permissions.
  if (now.base === note.base && now.settings.fingerprint === note.settings && !note.hadFix) return true;
  const { head, hints, notes, rebases, queueBase, forkIsEditable } = note;
  // A pull request that cannot be judged here gets its own job, which retries and reports.
  const assessment = await assess(access, {
    ...{ ...now, head, notes, rebases, queueBase },
    pull: { ...pull, forkIsEditable },
    hints: hints.map((text) => parseHint(text)),
    stampedMethods: note.methods,
  }).catch(() => null);
  access.context.signal.throwIfAborted();
  return assessment?.check.digest === note.digest;
}

/**
 * A workflow has few requests, so it supposes that there are no hints and no rebases, and that a fork allows edits.
 * If that is wrong and matters, the check that is shown says so, and will differ.
 */
async function runStillHolds(access: RepositoryAccess, pull: Pull, present: Present): Promise<boolean> {
  const { api, context } = access;
  const run = await latestRun(api, pull.head);
  if (!run?.stamp) return false;
  const { digest, methods = [] } = run.stamp;
  const supposed = { base: "", settings: "", hints: [], notes: [], rebases: [], hadFix: false, forkIsEditable: true };
  const note = { ...supposed, head: pull.head, baseName: pull.baseBranch, digest, methods };
  // A status that was missing is written from a run that may be old by now, so a job then looks again.
  return (await stillHolds(access, pull, note, present)) && !(await context.statuses?.ensure(api, run));
}

async function holds(access: RepositoryAccess, { pull, note }: Checked, present: Present): Promise<boolean> {
  const { context, api } = access;
  // Its own job then waits for the next hour's budget, or names it as not reached.
  if ((!note || note.hadFix) && !context.github.limits.hasSpare(api.ref.installation)) return false;
  return note ? stillHolds(access, pull, note, present) : runStillHolds(access, pull, present);
}

async function* outdated(
  access: RepositoryAccess,
  settings: RepositorySettings,
  checked: Checked[],
): AsyncGenerator<Pull> {
  const stopAt = Date.now() + PASS_MS;
  const policy = new RepositoryPolicy(access.api);
  // If this fails, the pass is retried. Inside a preview it would give every pull request a job.
  const methods = settings.settings.mergeMethods
    ? undefined
    : await namedMethods(access.api, access.context.backend.notes);
  for (const [branch, group] of groupBy(checked, ({ pull }) => pull.baseBranch)) {
    const base = await access.repository.branchTip(branch);
    for (let at = 0; base && at < group.length; at += AT_ONCE) {
      const batch = group.slice(at, at + AT_ONCE);
      const held = await Promise.all(
        batch.map((each) => Date.now() < stopAt && holds(access, each, { base, settings, policy, methods })),
      );
      for (const [index, { pull }] of batch.entries()) if (!held[index]) yield pull;
    }
  }
}

function describes(note: VerdictNote, pull: Pull, settings: RepositorySettings): boolean {
  // New settings can change whose hints count, which only GitHub can tell.
  const hintsHold = note.settings === settings.fingerprint || (note.hints.length === 0 && note.notes.length === 0);
  return note.head === pull.head && note.baseName === pull.baseBranch && note.stackBase === pull.stackBase && hintsHold;
}

/** After a push, finds the open pull requests whose verdict has changed, and previews only those again. */
export async function followBase(context: JobContext, task: TaskOf<"follow-base">): Promise<void> {
  const { repository } = task;
  const { notes } = context.backend;
  const api = apiFor(context, repository);
  const settings = await loadSettings(api, notes, { fresh: task.isDefault });
  const newSettings = task.isDefault && settings.fingerprint !== (await settingsNote.read(notes, repository.id));
  const preview = ({ number }: Pull): Promise<void> =>
    context.enqueue({ kind: "preview", repository, pull: number, background: true });

  const checked: Checked[] = [];
  const pulls = await listOpenPulls(api, newSettings ? null : task.branch);
  const verdicts = await Promise.all(
    pulls.map(({ number }) => verdictNote.read(notes, verdictId(repository.id, number))),
  );
  for (const [index, pull] of pulls.entries()) {
    const note = verdicts[index];
    if (note ? describes(note, pull, settings) : context.github.id === undefined) checked.push({ pull, note });
    else await preview(pull);
  }
  if (checked.length > 0) {
    await withRepository(context, api, checked[0].pull, async (access) => {
      for await (const pull of outdated(access, settings, checked)) await preview(pull);
    });
  }

  if (!newSettings) return;
  if (repository.name === OWNER_REPOSITORY && task.branch !== null) {
    await context.enqueue({ kind: "follow-installation", installation: repository.installation });
  }
  await settingsNote.write(notes, repository.id, settings.fingerprint);
}
