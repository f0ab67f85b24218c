import { circumstancesOf } from "../src/checking/assess.js";
import type { JobContext } from "../src/checking/context.js";
import { PullSession } from "../src/checking/pull-session.js";
import { readPullState } from "../src/checking/pull-state.js";
import { isPushed, pushFix } from "../src/checking/push-fix.js";
import { parseStamp } from "../src/github/checks/check-stamp.js";
import { ensureComment, replyTo } from "../src/github/conversation/comments.js";
import { hasAccess, ownsBranch } from "../src/github/conversation/permissions.js";
import { buttonRequest, type ReplyRecord } from "../src/github/conversation/reply-record.js";
import { CLOSED_TEXT, fixText, refusalText, replyBody } from "../src/github/conversation/reply-text.js";
import type { TaskOf } from "../src/queue/job.js";

/** Answers the check's "Apply fix" button. The commit is the answer, and anything else gets one reply. */
export async function applyFix(context: JobContext, task: TaskOf<"apply-fix">): Promise<void> {
  const state = await readPullState(context, task);
  const { api, pull } = state;
  const to = buttonRequest(task.run, task.sender);
  let existing = replyTo(state.conversation, to);
  const reply = async (outcome: ReplyRecord["outcome"], text: string): Promise<void> =>
    void (await ensureComment(api, pull.number, existing, replyBody([text], { to, outcome })));

  const needed = state.settings.settings.hintPermission;
  const mayApply = ownsBranch(pull, task.sender) || (await hasAccess(api, task.sender, needed));
  if (!mayApply) return reply("refused", refusalText(task.sender, needed));
  if (!pull.open) return reply("refused", CLOSED_TEXT);

  await PullSession.run(state, undefined, async (session) => {
    const verdict = await session.assess();
    const stamp = parseStamp(task.externalId);
    const outcome = await pushFix(session, verdict, {
      login: task.sender,
      source: `check run ${task.run}`,
      shown: stamp && { head: task.head, stamp },
    });
    const text = fixText(outcome, pull, circumstancesOf(context, pull));
    if (!isPushed(outcome)) {
      // Even with the same verdict, only a new run has a button that names the new base.
      await session.publish(verdict, outcome.kind === "changed" ? `run ${task.run}` : undefined);
      return reply("problem", text);
    }
    // A reply that nothing was pushed must not stay as the last word.
    if (existing?.record.outcome === "done") return;
    if (state.conversation.replies.every(({ record }) => record.outcome === "done")) return;
    await ensureComment(api, pull.number, existing, null);
    existing = undefined;
    await reply("done", text);
  });
}
