import { apiFor, type JobContext } from "../src/checking/context.js";
import { safeMessage } from "../src/github/client/redact.js";
import { ensureComment, readConversation, replyTo } from "../src/github/conversation/comments.js";
import { requestsIn } from "../src/github/conversation/hint-ledger.js";
import { ensureReaction, ownReactions } from "../src/github/conversation/reactions.js";
import { buttonRequest, commentRequest } from "../src/github/conversation/reply-record.js";
import { failureText, replyBody } from "../src/github/conversation/reply-text.js";
import type { TaskOf } from "../src/queue/job.js";

/**
 * Tells the person whose comment or press keeps failing why. The reply's record names no commands,
 * so it does not pass for their answer, and an attempt that succeeds replaces it.
 */
export async function explainFailure(
  context: JobContext,
  task: TaskOf<"answer" | "apply-fix">,
  error: unknown,
  isFinal: boolean,
): Promise<void> {
  const api = apiFor(context, task.repository);
  const isComment = task.kind === "answer";
  const conversation = await readConversation(api, task.pull, isComment ? task.comment : undefined);
  const to = isComment ? commentRequest(task.comment) : buttonRequest(task.run, task.sender);
  const reply = replyTo(conversation, to);
  const body = replyBody([failureText(safeMessage(error), { isFinal })], { to, outcome: "problem" });
  if (!isComment) {
    if (reply?.record.outcome !== "done") await ensureComment(api, task.pull, reply, body);
    return;
  }

  const request = requestsIn(conversation).find(({ comment }) => comment.id === task.comment);
  if (!request || request.record) return;
  const reactions = await ownReactions(api, request.comment);
  // A reaction alone can be the whole answer.
  if (!reply && reactions.some(({ current }) => current)) return;
  await ensureComment(api, task.pull, reply, body);
  if (isFinal) await ensureReaction(api, request.comment, reactions, "confused");
}
