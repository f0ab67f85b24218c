import { parseStamp } from "../src/github/check-stamp.js";
import { ensureReply, replyTo } from "../src/github/comments.js";
import { hasAccess } from "../src/github/permissions.js";
import type { ReplyRecord } from "../src/github/reply-record.js";
import { CLOSED_TEXT, fixText, refusalText, replyBody } from "../src/github/reply-text.js";
import type { TaskOf } from "../src/queue/job.js";
import type { JobContext } from "./shared/context.js";
import { inputsFingerprint } from "./shared/publish.js";
import { PullSession, readPullState } from "./shared/pull-session.js";
import { isPushed, pushFix } from "./shared/push-fix.js";

/** Answers the check's "Apply fix" button. The commit is the answer; anything else gets one reply. */
export async function applyFix(context: JobContext, task: TaskOf<"apply-fix">): Promise<void> {
  const state = await readPullState(context, task);
  const { api, pull } = state;
  const to = `run ${task.run} by ${task.sender}`;
  const reply = (outcome: ReplyRecord["outcome"], text: string | null): Promise<void> =>
    ensureReply(api, pull.number, replyTo(state.conversation, to), text && replyBody([text], { to, outcome }));

  const needed = state.settings.settings.hintPermission;
  if (!(await hasAccess(api, task.sender, needed))) return reply("refused", refusalText(task.sender, needed));
  if (!pull.open) return reply("refused", CLOSED_TEXT);

  await PullSession.run(state, undefined, async (session) => {
    const verdict = await session.assess();
    const stamp = parseStamp(task.externalId);
    const outcome = await pushFix(session, verdict, {
      login: task.sender,
      source: `check run ${task.run}`,
      shown: stamp && { head: task.head, stamp },
      inputs: inputsFingerprint(verdict.inputs),
    });
    if (isPushed(outcome)) return reply("done", null);
    // Even with the same verdict, only a new run has a button that names the new base.
    await session.publish(verdict, outcome.kind === "changed" ? `run ${task.run}` : undefined);
    await reply("problem", fixText(outcome, pull));
  });
}
