import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { ObjectId } from "../engine/objects/store.js";
import { latestRun } from "../github/checks/check-runs.js";
import { pullsOf } from "../github/checks/check-stamp.js";
import { commitLock, type RepositoryRef } from "../queue/job.js";
import { typedNote } from "../queue/typed-note.js";
import { apiFor, type JobContext } from "./context.js";
import { verdictId, verdictNote } from "./verdict-note.js";

const TURN_POLL_MS = 50;

/** The pull requests that share a commit's check. The run says so too, but reading it would cost every push a request. */
export const sharersNote = typedNote("shared-head.v1", z.array(z.number()), 90 * 24 * 3600_000);

/** One job at a time reads and replaces a commit's check, or a green one could land on another pull request's red. */
export async function inCommitTurn<T>(
  { backend, signal }: JobContext,
  repository: RepositoryRef,
  commit: ObjectId,
  work: () => Promise<T>,
): Promise<T> {
  for (;;) {
    const lock = await backend.tryLock(commitLock(repository, commit));
    if (lock) return work().finally(() => lock.release());
    await sleep(TURN_POLL_MS, undefined, { signal });
  }
}

/** Takes a pull request's verdict off a commit that is no longer its head, if others share that commit. */
export async function leaveHead(
  context: JobContext,
  repository: RepositoryRef,
  pull: number,
  head: ObjectId,
): Promise<void> {
  const { notes } = context.backend;
  // No note of sharers means that there are none only where the check itself is remembered. A workflow remembers nothing.
  const isRemembered = (await verdictNote.read(notes, verdictId(repository.id, pull)))?.head === head;
  const sharers =
    (await sharersNote.read(notes, commitLock(repository, head))) ??
    (isRemembered ? [] : pullsOf((await latestRun(apiFor(context, repository), head))?.stamp));
  for (const other of sharers) if (other !== pull) await context.enqueue({ kind: "preview", repository, pull: other });
}
