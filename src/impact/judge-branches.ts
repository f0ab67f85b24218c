import { groupBy } from "../engine/collections.js";
import { PreviewError } from "../engine/errors.js";
import { shortId } from "../engine/objects/commit.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { Finding, Report } from "../engine/report.js";
import { awaitingChoice, isLoud, verdictOf } from "../report/verdict.js";
import type { Engine } from "../runner/engine.js";
import type { Branch, BranchImpact, BranchOutcome, Impact, MergeOptions } from "./impact.js";
import type { Landed } from "./landing.js";

export interface Supervision {
  /** Counts commits, since branches at one commit are judged together. */
  onProgress?(done: number, total: number): void;
  /** Asked before each. The branches that are not reached are left out. */
  shouldStop?(): boolean | Promise<boolean>;
  /** Whether an error ends the run. Any other is only its branch's. */
  isFatal?(error: unknown): boolean;
}

type Judgement = Omit<BranchImpact, "ref" | "head">;

export function unreadable(error: unknown): Judgement {
  const code = error instanceof PreviewError ? error.code : "error";
  const message = error instanceof Error ? error.message : String(error);
  return { outcome: null, conflictedPaths: [], findings: [], error: { code, message } };
}

function outcomeOf(report: Report): BranchOutcome {
  if (verdictOf(report) === "fine") return "unaffected";
  return report.fix?.clean && awaitingChoice(report).size === 0 ? "fixable" : "needs-author";
}

function isNothingNew(today: Report, after: Report): boolean {
  const keyOf = ({ kind, source }: Finding): string => `${kind} ${source}`;
  const known = new Set(today.findings.filter(isLoud).map(keyOf));
  const isKnown = (finding: Finding): boolean => !isLoud(finding) || known.has(keyOf(finding));
  return after.merge.clean && outcomeOf(after) === outcomeOf(today) && after.findings.every(isKnown);
}

/** Nobody can look up a merge commit that was never made, so its head stands for it. */
function withRealCommits(findings: Finding[], { commit, head }: Landed): Finding[] {
  const text = JSON.stringify(findings);
  return JSON.parse(text.replaceAll(commit, head).replaceAll(shortId(commit), shortId(head)));
}

async function judge(engine: Engine, landed: Landed, head: ObjectId, options: MergeOptions): Promise<Judgement> {
  const against = async (base: ObjectId): Promise<Report> =>
    (await engine.preview(landed.store, { ...options, base, head })).report;
  const today = await against(landed.base);
  if (!today.merge.clean) {
    return { outcome: "already-conflicting", conflictedPaths: today.merge.conflictedPaths, findings: today.findings };
  }
  const after = await against(landed.commit);
  const outcome = outcomeOf(after);
  return {
    outcome,
    conflictedPaths: after.merge.conflictedPaths,
    findings: withRealCommits(after.findings, landed),
    ...(outcome !== "unaffected" && isNothingNew(today, after) && { preexisting: true }),
  };
}

/** Previews each branch against the base as it is and as it will be. */
export async function judgeBranches(
  engine: Engine,
  landed: Landed,
  branches: readonly Branch[],
  options: MergeOptions,
  { onProgress, shouldStop, isFatal }: Supervision = {},
): Promise<Impact> {
  const excuse = (error: unknown): Judgement => {
    if (isFatal?.(error)) throw error;
    return unreadable(error);
  };
  const heads = [...new Set(branches.map(({ head }) => head))];
  onProgress?.(0, heads.length);
  const forks = await engine
    .survey(landed.store, { base: landed.base, landed: landed.commit, heads })
    .catch((error) => excuse(error) && []);
  // What the refactoring did to one fork point's files is remembered for a while, so its branches go together.
  const together = groupBy(heads.keys(), (index) => forks[index]);
  const judged = new Map<ObjectId, Judgement>();
  for (const index of [...together.values()].flat()) {
    if (await shouldStop?.()) break;
    judged.set(heads[index], await judge(engine, landed, heads[index], options).catch(excuse));
    onProgress?.(judged.size, heads.length);
  }
  return {
    schema: 1,
    base: landed.base,
    head: landed.head,
    branches: branches.flatMap(({ ref, head }) => {
      const judgement = judged.get(head);
      return judgement ? [{ ref, head, ...judgement }] : [];
    }),
  };
}
