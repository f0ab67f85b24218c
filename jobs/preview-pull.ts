import type { TaskOf } from "../src/queue/job.js";
import type { JobContext } from "./shared/context.js";
import { readPullState, refreshCheck } from "./shared/pull-session.js";

/** Gives a pull request the check for its present head, base, hints and settings. */
export async function previewPull(context: JobContext, task: TaskOf<"preview">): Promise<void> {
  await refreshCheck(await readPullState(context, task), task.trigger);
}
