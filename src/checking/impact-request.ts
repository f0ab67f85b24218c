import { z } from "zod";
import { commitLock } from "../queue/job.js";
import { typedNote } from "../queue/typed-note.js";
import type { Settings } from "../settings/settings.js";
import type { Assessment } from "./assess.js";
import type { RepositoryAccess } from "./context.js";
import type { Question } from "./previews.js";

type Shown = Assessment & { pull: number; question: Question };

const action = z.object({ label: z.string(), description: z.string(), identifier: z.string() });

/** For a head that moves or reformats code: its check's buttons, which GitHub does not tell and an update repeats. */
export const reshapingNote = typedNote("reshaping.v1", z.object({ actions: z.array(action) }), 24 * 3600_000);

export const wantsImpact = ({ disable }: Settings): boolean => !disable?.includes("impact");

async function request(access: RepositoryAccess, { pull, question, preview, check }: Shown): Promise<void> {
  const { context, api, repository, signal } = access;
  const { head, settings } = question;
  if (!preview?.report.merge.clean || !wantsImpact(settings.settings)) return;
  const [base] = preview.report.ancestors;
  const { baseBranch, replacedLines } = question.pull;
  if (!(await context.engine.reshapes(repository, { base, head, replacedLines }, signal))) return;
  await reshapingNote.write(context.backend.notes, commitLock(api.ref, head), { actions: check.actions });
  await context.enqueue({ kind: "impact", repository: api.ref, pull, baseBranch });
}

/** For a verdict that is shown. Trouble here is only logged, since the verdict stands without this. */
export function requestImpact(access: RepositoryAccess, verdict: Shown): Promise<void> {
  return request(access, verdict).catch((err) =>
    access.context.log.warn({ err }, "could not tell whether the pull request moves code"),
  );
}
