import { formatHint } from "../engine/hints/grammar.js";
import type { ObjectId } from "../engine/objects/store.js";
import { latestRun } from "../github/checks/check-runs.js";
import { pullsOf, type Stamp } from "../github/checks/check-stamp.js";
import { nullOn } from "../github/client/errors.js";
import { type Ledger, readThread } from "../github/conversation/hint-ledger.js";
import { getPull } from "../github/repository/pulls.js";
import { commitLock } from "../queue/job.js";
import { type PullCheck, sharedHeadCheck } from "../report/shared-head.js";
import { type Assessment, assess } from "./assess.js";
import { type RepositoryAccess, withRepository } from "./context.js";
import { fixFingerprint } from "./fix-commit.js";
import { requestImpact } from "./impact-request.js";
import type { Question } from "./previews.js";
import { publish, reportingTrouble } from "./publish.js";
import { inputsOf, type PullState } from "./pull-state.js";
import { recordRebases } from "./rebases.js";
import { inCommitTurn, sharersNote } from "./shared-head.js";
import { verdictId, verdictNote } from "./verdict-note.js";

export interface PullVerdict extends Assessment, PullCheck {
  question: Question;
}

/** The previews of one pull request against one tip of its base. */
export class PullSession {
  private constructor(
    readonly state: PullState,
    readonly access: RepositoryAccess,
    readonly base: ObjectId,
  ) {}

  static async run(
    state: PullState,
    trigger: string | undefined,
    work: (session: PullSession) => Promise<void>,
  ): Promise<void> {
    const { context, api, pull } = state;
    const inputs = inputsOf(state);
    await reportingTrouble(context, api, { of: "pull", pull: pull.number, head: pull.head, inputs, trigger }, () =>
      withRepository(context, api, pull, async (access) => {
        const base = await access.repository.branchTip(pull.baseBranch);
        // GitHub then closes or retargets the pull request, which a retry will see.
        if (base === null) throw new Error(`the base branch ${pull.baseBranch} does not exist`);
        await work(new PullSession(state, access, base));
      }),
    );
  }

  async assess(ledger?: Ledger): Promise<PullVerdict> {
    const { number, head, baseBranch } = this.state.pull;
    const question = { ...inputsOf(this.state, ledger), base: this.base, head };
    return { ...(await assess(this.access, question)), question, pull: number, baseName: baseBranch };
  }

  async publish(verdict: PullVerdict, trigger?: string): Promise<void> {
    const { question, preview, check } = verdict;
    const { context, api, pull } = this.state;
    const { notes } = context.backend;
    const pushes = [...(question.rebases ?? [])];
    const rebases = preview ? await recordRebases(this.state, notes, pushes, preview.report) : pushes;
    const { stamp, shown } = await inCommitTurn(context, api.ref, pull.head, () => this.#showWorst(verdict, trigger));
    await verdictNote.write(notes, verdictId(api.ref.id, pull.number), {
      head: pull.head,
      base: this.base,
      baseName: pull.baseBranch,
      stackBase: pull.stackBase,
      forkIsEditable: pull.forkIsEditable,
      methods: stamp.methods ?? [],
      settings: question.settings.fingerprint,
      hints: question.hints.map((hint) => formatHint(hint)),
      notes: [...question.notes],
      rebases,
      queueBase: question.queueBase,
      digest: check.digest,
      hadFix: Boolean(preview?.report.fix),
    });
    await requestImpact(this.access, shown);
  }

  /** A check belongs to a commit, so it speaks for every pull request that has this head. */
  async #showWorst(own: PullVerdict, trigger: string | undefined): Promise<{ stamp: Stamp; shown: PullVerdict }> {
    const { context, api, pull } = this.state;
    const latest = await latestRun(api, pull.head);
    // Among equals the first is shown: the one that has just asked, or else the one that is shown now.
    const numbers = new Set([...(trigger ? [pull.number] : []), ...pullsOf(latest?.stamp), pull.number]);
    const verdicts: PullVerdict[] = [];
    for (const number of numbers) {
      const verdict = number === pull.number ? own : await this.#assessSharer(number);
      if (verdict) verdicts.push(verdict);
    }
    const sharers = verdicts.map((each) => each.pull);
    if (sharers.length > 1) await sharersNote.write(context.backend.notes, commitLock(api.ref, pull.head), sharers);

    const shown = sharedHeadCheck(verdicts);
    const worst = verdicts[sharers.indexOf(shown.pull)];
    const { question, preview } = worst;
    const target = {
      of: "pull" as const,
      pull: shown.pull,
      also: sharers.filter((number) => number !== shown.pull),
      head: pull.head,
      base: question.base,
      inputs: question,
      fix: preview?.report.fix ? fixFingerprint(preview.report.fix) : undefined,
      trigger,
    };
    return { stamp: await publish(context, api, target, shown.check, latest), shown: worst };
  }

  /** Null for a pull request that no longer has this head. */
  async #assessSharer(number: number): Promise<PullVerdict | null> {
    const { state, access } = this;
    const pull = await nullOn([404, 410], getPull(state.api, number));
    const base = pull?.open && pull.head === state.pull.head && (await access.repository.branchTip(pull.baseBranch));
    if (!base) return null;
    const thread = await readThread(state.api, number, state.settings.settings.hintPermission);
    return new PullSession({ ...state, ...thread, pull }, access, base).assess();
  }
}

/** Brings the check of an open pull request up to date. */
export async function refreshCheck(state: PullState, trigger?: string): Promise<void> {
  if (!state.pull.open) return;
  await PullSession.run(state, trigger, async (session) => session.publish(await session.assess(), trigger));
}
