import { isDefined } from "../engine/collections.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { Rebase, Report } from "../engine/report.js";
import type { RepositoryApi } from "../github/client/repository-api.js";
import { type Conversation, ensureComment, memoOf } from "../github/conversation/comments.js";
import { formatRecord } from "../github/conversation/reply-record.js";
import { rebaseRecordText } from "../github/conversation/reply-text.js";
import type { Pull } from "../github/repository/pulls.js";
import type { Notes } from "../queue/backend.js";
import { commitId, type TaskOf } from "../queue/job.js";
import { typedNote } from "../queue/typed-note.js";
import { verdictId } from "./verdict-note.js";

/**
 * The head up to which a pull request's pushes have been looked at. A job that runs before a push's own,
 * or in place of one that was lost, learns from it that there was a push.
 */
const seenHeadNote = typedNote("seen-head.v1", commitId, 90 * 24 * 3600_000);

/** From every memo, so that one cannot hide another. */
export const recordedRebases = ({ memos }: Conversation): Rebase[] =>
  memos.flatMap(({ record }) => (record.of === "rebases" ? record.rebases : []));

/** The steps from the last head that was seen to `head`. Only the engine can tell which of them are rebases. */
export async function pushesSince(
  notes: Notes,
  task: Omit<TaskOf<"preview">, "kind">,
  head: ObjectId,
): Promise<Rebase[]> {
  const seen = await seenHeadNote.read(notes, verdictId(task.repository.id, task.pull));
  const first = seen === head || seen === task.newHead ? [] : [seen ?? undefined];
  const heads = [...first, task.oldHead, task.newHead, head].filter(isDefined);
  const steps = heads.slice(1).map((after, index) => ({ before: heads[index], after }));
  return [...(task.rebases ?? []), ...steps.filter(({ before, after }) => before !== after)];
}

/** Keeps on GitHub those of `candidates` that a finding still rests on, and resolves to them. */
export async function recordRebases(
  { api, pull, conversation }: { api: RepositoryApi; pull: Pull; conversation: Conversation },
  notes: Notes,
  candidates: readonly Rebase[],
  { findings }: Report,
): Promise<Rebase[]> {
  // A finding that a hint has settled counts too, since the hint can be taken back.
  const rebases = candidates.filter(({ before, after }) =>
    findings.some(({ rebase }) => rebase?.before === before && rebase.after === after),
  );
  const body =
    rebases.length > 0 ? `${rebaseRecordText(rebases)}\n\n${formatRecord({ v: 2, of: "rebases", rebases })}` : null;
  const recorded = await ensureComment(api, pull.number, memoOf(conversation, "rebases"), body);
  // In a locked conversation, the note is all that leads back to the rebase.
  await seenHeadNote.write(notes, verdictId(api.ref.id, pull.number), recorded ? pull.head : rebases[0].before);
  return rebases;
}
