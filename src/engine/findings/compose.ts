import { certaintyOfDraft } from "../audit/draft.js";
import { isDefined } from "../collections.js";
import { PreviewError } from "../errors.js";
import { formatHint } from "../hints/grammar.js";
import type { Hint } from "../hints/hint.js";
import { clausesOf } from "../lineage/certainty.js";
import type { MergeResult } from "../merge/resolve.js";
import type { Triple } from "../merge/sides.js";
import { comparePaths } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { PreviewOptions } from "../options.js";
import type { Finding, MergeSummary, Method, Report } from "../report.js";
import { expandAccepts, hintOutcomes, plainHints } from "./accept.js";
import { findCauses, originOf } from "./causes.js";
import { planFix } from "./fix.js";
import type { HintedMerge } from "./hinted-merge.js";
import { FindingIds } from "./ids.js";
import type { JudgedDraft } from "./judge.js";
import { type Annotated, placeFindings } from "./place.js";

/** One way for head to land on base: what git does, and what any hints make of that. */
export interface Prediction extends Pick<Report, "method" | "ancestors" | "stoppedAt"> {
  withHints(hints: readonly Hint[]): Promise<HintedMerge>;
}

export interface Composition {
  report: Report;
  /** The corrected merge, or else git's. */
  result: MergeResult;
  /** Behind each of the report's findings, in the same order. */
  judged: JudgedDraft[];
}

const summaryOf = ({ clean, tree, conflictedPaths, conflicts }: MergeResult): MergeSummary => ({
  clean,
  tree,
  conflictedPaths,
  conflicts,
});

const unreadableNote = (files: number, limit: number): string =>
  `${files === 1 ? "One file was" : `${files} files were`} missing or too large to read (the limit is ${limit} bytes), and did not count as evidence.`;

/** The fields that name the commit or the push in which git makes the guess. */
function whenOf({ audit: { merge, rebase }, damage }: JudgedDraft, method: Method): Partial<Finding> {
  if (rebase) return { rebase };
  if (damage) return { mergeCommit: damage.commit };
  return method === "merge" ? {} : { step: merge.tips[merge.head] };
}

function toFinding(finding: JudgedDraft, id: string, place: Annotated, method: Method): Finding {
  const { draft, audit, level, status, damage } = finding;
  const {
    kind,
    source,
    picked,
    suggestion,
    alternatives,
    mergesCleanly = null,
    related,
    movedIn,
    moves,
    references,
    undoes,
    passages,
  } = draft;
  const candidates = [suggestion, ...alternatives]
    .filter(isDefined)
    .map(({ path, evidence, hint }) => ({ path, evidence: clausesOf(evidence), hint: formatHint(hint) }));
  const message = damage
    ? `${draft.message} This happened ${originOf(finding)}, and is still in ${audit.merge.names[audit.merge.head]}.`
    : draft.message;
  return {
    id,
    kind,
    level,
    side: audit.merge.sides[draft.mover],
    source,
    picked,
    suggested: suggestion?.path ?? null,
    hint: suggestion ? candidates[0].hint : null,
    certainty: certaintyOfDraft(draft),
    candidates,
    ...place,
    message,
    evidence: suggestion ? candidates[0].evidence : [],
    status,
    mergesCleanly,
    ...(related === undefined ? {} : { related }),
    ...(moves ? { moves } : {}),
    ...(references ? { references } : {}),
    ...(undoes ? { undoes } : {}),
    ...(passages ? { passages } : {}),
    ...(movedIn ? { movedIn } : {}),
    ...(draft.movedBack ? { movedBack: true } : {}),
    ...whenOf(finding, method),
  };
}

/** Applies the hints to what the audit found, and writes the report. */
export async function composeReport(prediction: Prediction, options: PreviewOptions): Promise<Composition> {
  const { method, ancestors, stoppedAt } = prediction;
  const unhinted = await prediction.withHints([]);
  const { merge } = unhinted.main;
  const { hints: given = [] } = options;
  const { limits, unreadable, repository } = merge.workspace;
  if (given.length > limits.hints)
    throw new PreviewError("limit", `there are ${given.length} hints; the limit is ${limits.hints}`);
  const withHints = async (hints: readonly Hint[]): Promise<HintedMerge> =>
    hints.length > 0 ? prediction.withHints(hints) : unhinted;
  const ids = new FindingIds();
  await ids.of(unhinted.judged.toSorted((a, b) => comparePaths(a.draft.source, b.draft.source)));

  const expansions = await expandAccepts(given, withHints, ids);
  const hinted = await withHints(plainHints(expansions));
  const hints = await hintOutcomes(expansions, hinted);
  const anyFits = hints.some(({ status, expandsTo }) => status !== "invalid" && expandsTo?.length !== 0);
  const corrected = anyFits ? (await hinted.correct()).result : undefined;

  const causes = await findCauses(hinted.judged.toSorted((a, b) => comparePaths(a.draft.source, b.draft.source)));
  const judged = causes.flatMap(({ members }) => members);
  const idOf = await ids.of(judged);
  // The annotations go on head itself, whichever of its commits a rebase stops at.
  const trees = merge.trees.with(merge.head, repository.commit(options.head).tree) as Triple<ObjectId>;
  const places = await placeFindings({ ...merge, trees }, judged);
  const bounds = new Set([...hinted.readings.keys()].flatMap(({ boundsReached }) => [...boundsReached]));
  const report: Report = {
    schema: 1,
    method,
    stoppedAt,
    base: options.base,
    head: options.head,
    ancestors,
    directoryRenames: merge.options.directoryRenames,
    merge: summaryOf(merge.result),
    findings: judged.map((finding, index) => toFinding(finding, idOf.get(finding) as string, places[index], method)),
    groups: causes.map(({ members, text, move, hint }) => ({
      kind: members[0].draft.kind,
      level: members[0].level,
      cause: text,
      findingIds: members.map((member) => idOf.get(member) as string),
      ...(move ? { move: { from: move.from, to: move.to } } : {}),
      hint: hint ? formatHint(hint) : null,
    })),
    corrected: corrected ? summaryOf(corrected) : null,
    hints,
    fix: await planFix(hinted, causes, withHints, options.diffBytes),
    boundsReached: [...bounds, ...(unreadable.size > 0 ? [unreadableNote(unreadable.size, limits.blobBytes)] : [])],
  };
  return { report, result: corrected ?? merge.result, judged };
}
