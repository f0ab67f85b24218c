import { PreviewError } from "../engine/errors.js";
import type { Hint } from "../engine/hints/hint.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { Preview, PreviewOptions } from "../engine/options.js";
import type { Rebase, Report } from "../engine/report.js";
import { safeMessage } from "../github/client/redact.js";
import { lostRebaseNote } from "../github/conversation/reply-text.js";
import { findMethods } from "../github/repository/merge-methods.js";
import type { Pull } from "../github/repository/pulls.js";
import type { RepositoryPolicy } from "../github/repository/repository-policy.js";
import type { RepositorySettings } from "../github/repository/settings-file.js";
import { type CheckContext, DIFF_BYTES, landsOnlyByRebase } from "../report/check-context.js";
import type { MergeMethod } from "../settings/settings.js";
import type { RepositoryAccess } from "./context.js";

/** All that a verdict depends on, but for the two commits. */
export interface Inputs {
  pull: Pick<
    Pull,
    "head" | "baseBranch" | "headBranch" | "forkOwner" | "forkIsEditable" | "stackBase" | "replacedLines"
  > & {
    webUrl?: string;
  };
  settings: RepositorySettings;
  policy: RepositoryPolicy;
  /** From this pull request's comments. */
  hints: readonly Hint[];
  /** From other pull requests. Like standing hints, they show only where they apply. */
  borrowedHints?: readonly Hint[];
  notes: readonly string[];
  /** The pushes that may have been rebases, oldest first. */
  rebases?: readonly Rebase[];
  /** What the merge queue merged the pull request into, if that had findings. A hint may be about those. */
  queueBase?: ObjectId;
  /** Set for the merge queue's own commit. */
  queued?: CheckContext["queued"];
  /** Set where it is already known how the pull request lands. */
  mergeMethods?: readonly MergeMethod[];
  /** Set where it is known which methods the head's check keeps. */
  stampedMethods?: MergeMethod[];
}

export interface Question extends Inputs {
  base: ObjectId;
  head: ObjectId;
}

const isMissing = (error: unknown): boolean => error instanceof PreviewError && error.code === "missing-object";
export const isFinal = (error: unknown): boolean => error instanceof PreviewError && !isMissing(error);

/** GitHub may drop a commit that no branch holds any more. */
function stillServed({ repository }: RepositoryAccess, ids: ObjectId[]): Promise<boolean> {
  return repository.fetchCommits(ids).then(
    () => true,
    (error) => (isMissing(error) ? false : Promise.reject(error)),
  );
}

function runEngine(
  { context, repository, signal }: RepositoryAccess,
  { base, head, pull, settings, hints, borrowedHints = [] }: Question,
  options: Partial<PreviewOptions>,
): Promise<Preview> {
  const { hints: standing, ignore, disable, directoryRenames } = settings.settings;
  const names = {
    base: pull.baseBranch,
    head: pull.forkOwner ? `${pull.forkOwner}:${pull.headBranch}` : pull.headBranch,
  };
  const all = [...standing, ...borrowedHints, ...hints];
  const request = {
    base,
    head,
    hints: all,
    ignore,
    disable,
    directoryRenames,
    names,
    diffBytes: DIFF_BYTES,
    ...options,
  };
  return context.engine.preview(repository, request, signal);
}

/** `notes` name the pushes that could not be looked at. */
export async function previewMerge(
  access: RepositoryAccess,
  question: Question,
): Promise<{ preview: Preview; notes: string[] }> {
  const rebases: Rebase[] = [];
  const notes: string[] = [];
  for (const push of question.rebases ?? []) {
    if (await stillServed(access, [push.before, push.after])) rebases.push(push);
    else notes.push(lostRebaseNote(push.before));
  }
  return { preview: await runEngine(access, question, { rebases }), notes };
}

/** The same question about a commit other than the base's tip. Null if there is no answer. */
export async function previewAgainst(
  access: RepositoryAccess,
  question: Question,
  base: ObjectId,
): Promise<Report | null> {
  if (!(await stillServed(access, [base]))) return null;
  return previewMerge(access, { ...question, base }).then(
    ({ preview }) => preview.report,
    (error) => (isFinal(error) ? null : Promise.reject(error)),
  );
}

export type WaysToLand = Pick<CheckContext, "mergeMethods" | "rebase" | "notes">;

const isQuiet = (report: Report | undefined): boolean => !report || (report.findings.length === 0 && !report.fix);

/** A branch's rules cost a request, so they are read only once there is something to say. */
export async function previewLanding(
  access: RepositoryAccess,
  question: Question,
  merge: Report,
  parents: readonly ObjectId[],
): Promise<WaysToLand> {
  const { policy, pull, settings } = question;
  // A stack merges only with a linear history, so each layer is rebased whenever what is under it moves.
  const given = question.mergeMethods ?? (pull.stackBase ? (["rebase"] as const) : settings.settings.mergeMethods);
  const known = given
    ? undefined
    : await findMethods(access.api, access.context.backend.notes, pull.head, question.stampedMethods);
  const intoBase = async (): Promise<readonly MergeMethod[] | undefined> =>
    given ?? policy.mergeMethodsInto(pull.baseBranch, known);
  let methods = isQuiet(merge) ? (given ?? known) : await intoBase();
  // The one step of such a rebase is the merge itself.
  const isOneCommit = parents.length === 1 && merge.ancestors.join() === parents[0];
  const notes: string[] = [];
  let rebase: Report | undefined;
  if (methods?.includes("rebase") && !(isOneCommit && isQuiet(merge))) {
    try {
      rebase = (await runEngine(access, question, { method: "rebase" })).report;
    } catch (err) {
      if (!isFinal(err) || landsOnlyByRebase(methods)) throw err;
      notes.push(`Landing by rebase was not checked: ${safeMessage(err)}.`);
    }
    if (!isQuiet(rebase)) methods = await intoBase();
  }
  return { mergeMethods: methods, rebase: methods?.includes("rebase") ? rebase : undefined, notes };
}
