import { gitsAnswers, overrules } from "../corrections/decisions.js";
import { copiesThatMatter } from "../corrections/overrule.js";
import { isReplaced } from "../corrections/reading/interpret.js";
import { formatHint } from "../hints/grammar.js";
import type { Hint } from "../hints/hint.js";
import type { HintOutcome } from "../report.js";
import { findCauses, suggestedHints } from "./causes.js";
import type { HintedMerge } from "./hinted-merge.js";
import type { FindingIds } from "./ids.js";

/** `accept` covers only what is suggested now, which file hints say best. So many would not fit in a reply, though. */
const TOO_MANY_TO_LIST = 100;

/** A given hint, and the plain hints that it stands for. */
export interface Expansion {
  given: Hint;
  hints: Hint[];
  problem?: string;
}

export const plainHints = (expansions: readonly Expansion[]): Hint[] => expansions.flatMap(({ hints }) => hints);

/** Replaces each `accept` with the suggestions that it takes: one finding's, or those that no earlier hint answers. */
export async function expandAccepts(
  given: readonly Hint[],
  withHints: (hints: readonly Hint[]) => Promise<HintedMerge>,
  ids: FindingIds,
): Promise<Expansion[]> {
  const expansions: Expansion[] = [];
  for (const hint of given) {
    if (hint.kind !== "accept") {
      expansions.push({ given: hint, hints: [hint] });
    } else if (hint.id === null) {
      const { judged } = await withHints(plainHints(expansions));
      const open = judged.filter(({ status }) => status === "open");
      expansions.push({ given: hint, hints: suggestedHints(await findCauses(open), TOO_MANY_TO_LIST) });
    } else {
      const [finding] =
        [...(await ids.of((await withHints([])).judged))].find(([, id]) => id === hint.id?.toLowerCase()) ?? [];
      const suggestion = finding?.draft.suggestion;
      const problem = finding
        ? `finding ${hint.id} has no suggestion; give one of its hints instead`
        : `there is no finding with the id ${hint.id}`;
      expansions.push(suggestion ? { given: hint, hints: [suggestion.hint] } : { given: hint, hints: [], problem });
    }
  }
  return expansions;
}

/** Putting a problem into words may search all changed paths, so only the newest few get the nearest one. */
const MAX_EXPLAINED = 20;

const NOTHING_TO_DO: Partial<Record<Hint["kind"], string>> = {
  follow: "no edit there is on lines that were found elsewhere",
  relink: "no reference there is stale",
  copy: "there is no edit that the copy lacks",
};

/** What became of each given hint. One counts as fitting if it fits the merge, or one of head's own. */
export async function hintOutcomes(
  expansions: readonly Expansion[],
  { readings, main, unspent, judged }: HintedMerge,
): Promise<HintOutcome[]> {
  const effective = new Set<number>();
  for (const [{ merge }, { decisions }] of readings) {
    const gitsAnswer = gitsAnswers(merge);
    for (const decision of decisions.all) {
      if (effective.has(decision.hint)) continue;
      if (overrules(decision, gitsAnswer(decision)) || merge.result.stages.has(decision.to ?? ""))
        effective.add(decision.hint);
    }
    for (const { hint } of await copiesThatMatter(merge, decisions)) effective.add(hint);
  }
  for (const { audit, draft, status } of judged) {
    const treatment =
      status === "overruled" && draft.references && readings.get(audit)?.decisions.treatmentOf(draft.source);
    if (treatment) effective.add(treatment.hint);
  }
  const interpretations = [...readings.values()];
  const whyIdle = ({ given, hints }: Expansion, first: number): string => {
    if (hints.length === 0) return "there is no suggestion left to take";
    if (hints.every((_, offset) => isReplaced(interpretations, first + offset))) return "a later hint replaces it";
    if (given.kind !== "accept" && unspent[first].kind === "accept")
      return "an earlier merge on this branch was made with it";
    if (
      given.kind !== "relink" &&
      hints.some((_, offset) => interpretations.some(({ inForce }) => inForce.has(first + offset)))
    )
      return "git does the same";
    return NOTHING_TO_DO[given.kind] ?? "it covers no file that could end up elsewhere";
  };
  const outcomes: HintOutcome[] = [];
  let end = plainHints(expansions).length;
  let explained = 0;
  for (const expansion of expansions.toReversed()) {
    const { given, hints, problem } = expansion;
    const first = end - hints.length;
    const hint = formatHint(given);
    const fits = given.kind === "accept" || [...readings.values()].some(({ problems }) => !problems[first]);
    const applied = hints.some((_, offset) => effective.has(first + offset));
    if (problem !== undefined) outcomes.push({ hint, status: "invalid", problem });
    else if (fits)
      outcomes.push({
        hint,
        ...(applied ? { status: "applied" } : { status: "idle", reason: whyIdle(expansion, first) }),
        ...(given.kind === "accept" ? { expandsTo: hints.map(formatHint) } : {}),
      });
    else {
      const explain = explained++ < MAX_EXPLAINED ? readings.get(main)?.problems[first] : undefined;
      outcomes.push({
        hint,
        status: "invalid",
        problem: (await explain?.()) ?? "it does not fit the files of this merge",
      });
    }
    end = first;
  }
  return outcomes.reverse();
}
