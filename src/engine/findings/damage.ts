import type { Audit } from "../audit/audit.js";
import type { Draft } from "../audit/draft.js";
import { type Interpretation, interpretHints } from "../corrections/reading/interpret.js";
import type { Hint } from "../hints/hint.js";
import type { MergeResult } from "../merge/resolve.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { OwnMerge } from "../replay/own-merges.js";
import { repairTree, withConflictsOf } from "../replay/repair.js";
import { findTrace } from "../replay/still-wrong.js";
import { type JudgedDraft, judge } from "./judge.js";
import { cancelOut, findEarlierGuess, guessesAgain, leftToAPerson } from "./repeated-guesses.js";

/** Where head shows a mistake. That of a rebase must show in its own result too, since a person may have stepped in. */
async function traceIn(headTree: ObjectId, { merge, rebase }: Audit, draft: Draft): Promise<Path | undefined> {
  const pushed = rebase && merge.workspace.repository.commit(rebase.after).tree;
  if (pushed && (await findTrace(merge, draft, pushed)) === undefined) return undefined;
  return findTrace(merge, draft, headTree);
}

/** The wrong guesses of the branch's earlier merges and rebases that are still in head, under one list of hints. */
export class Damage {
  /** `coming` are the drafts of the merge that is still to be made. A hint that answers one is not about the past. */
  static async of(
    replays: readonly OwnMerge[],
    hints: readonly Hint[],
    headTree: ObjectId,
    coming: readonly Draft[],
  ): Promise<Damage> {
    const ahead = new Set(coming.flatMap(({ subjects }) => subjects.map(({ path }) => path)));
    const readings = new Map<Audit, Interpretation>();
    const commitOf = ({ audit }: JudgedDraft): ObjectId =>
      (replays.find((replay) => replay.audit === audit) as OwnMerge).commit;
    const guesses: JudgedDraft[] = [];
    let damage: JudgedDraft[] = [];
    for (const { audit, commit, recorded } of replays) {
      const given = await interpretHints(audit, hints);
      const all = recorded.length > 0 ? await interpretHints(audit, [...recorded, ...hints]) : given;
      readings.set(audit, given);
      const wrong = (await judge(audit, all.decisions)).filter(({ draft, status, level, conflicted }) => {
        if (ahead.has(draft.source) && !audit.drafts.includes(draft)) return false;
        const answered = draft.references
          ? given.decisions.treatmentOf(draft.source)
          : draft.subjects.some((subject) => given.decisions.on(subject));
        // Where git stopped, or hints were recorded, a person has already decided.
        return !conflicted && (status === "open" ? level !== "notice" : answered);
      });
      const found: JudgedDraft[] = [];
      for (const judged of wrong) {
        const path = await traceIn(headTree, audit, judged.draft);
        if (path === undefined) continue;
        const first = judged.draft.references ? undefined : await findEarlierGuess(guesses, judged);
        damage = damage.filter(({ draft }) => draft !== first?.draft);
        if (!first) found.push({ ...judged, damage: { commit, path } });
        else if (!(await cancelOut(first, judged)))
          found.push(
            leftToAPerson({ ...first, damage: { commit: commitOf(first), path } }),
            leftToAPerson({ ...judged, damage: { commit, path } }),
          );
      }
      guesses.push(...wrong);
      // A rebase that was undone and made again has left its mistake only once.
      const sources = new Set(found.map(({ draft }) => draft.source));
      damage = [...damage.filter((earlier) => !earlier.audit.rebase || !sources.has(earlier.draft.source)), ...found];
    }
    return new Damage(readings, damage);
  }

  constructor(
    readonly readings: ReadonlyMap<Audit, Interpretation>,
    readonly judged: readonly JudgedDraft[],
  ) {}

  /** Adds the present findings, less those that only a hint on the damage has made. */
  besides(present: readonly JudgedDraft[]): JudgedDraft[] {
    const damaged = new Set(this.judged.map(({ draft }) => draft.source));
    const own = present.filter(
      ({ draft, audit }) => !damaged.has(draft.source) || draft.references || audit.drafts.includes(draft),
    );
    const repeated = new Set(
      this.judged.flatMap((first) => {
        const second = own.find((next) => next.level !== "notice" && guessesAgain(first, next, first.damage?.path));
        return second ? [first, second] : [];
      }),
    );
    return [...own, ...this.judged].map((finding) => (repeated.has(finding) ? leftToAPerson(finding) : finding));
  }

  /** A tree with what the hints overrule put right. Undefined if they overrule nothing. */
  async repair(tree: ObjectId): Promise<MergeResult | undefined> {
    let repair: MergeResult | undefined;
    for (const [audit, { decisions }] of this.readings) {
      const wrong = this.judged.filter((finding) => finding.audit === audit && finding.status === "overruled");
      if (wrong.length === 0) continue;
      const subjects = wrong.flatMap(({ draft }) => draft.subjects);
      const next = await repairTree(audit, decisions.only(subjects), repair?.tree ?? tree);
      repair = repair ? withConflictsOf(next, repair) : next;
    }
    return repair;
  }
}
