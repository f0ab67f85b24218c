import { ensure, groupBy } from "../collections.js";
import type { Subject } from "../corrections/decisions.js";
import { strongest } from "../lineage/certainty.js";
import { type CommitMerge, type MergeRequest, mergeCommits } from "../merge/merge-commits.js";
import { opposite, PARENTS, type Parent } from "../merge/sides.js";
import type { Workspace } from "../objects/workspace.js";
import { findAddAdds } from "./add-add.js";
import { Audit } from "./audit.js";
import { findArrivals, judgeArrival } from "./directory-rename.js";
import { findSplits, isInSplit, type Split, splitDraft } from "./directory-split.js";
import { findDoubledCode } from "./doubled-code.js";
import type { Draft } from "./draft.js";
import { findEmptyRenames } from "./empty-file.js";
import { auditFileRenames } from "./file-renames.js";
import { findFreshCopies } from "./fresh-copy.js";
import { withMovedCode, withoutSplitFiles } from "./moved-code.js";
import { withMovingCommits } from "./moving-commit.js";
import { findReusedPaths } from "./reused-path.js";
import { findSecondSpellings } from "./second-spelling.js";
import { findReturningFiles } from "./squashed-parent.js";
import { findStaleReferences, withoutMereRewrites } from "./stale-reference.js";
import { tryOut, withdrawn } from "./try-out.js";

async function auditMover(audit: Audit, parent: Parent, reused: readonly Draft[]): Promise<Draft[]> {
  const moved = reused.filter(({ mover, suggestion }) => mover === parent && suggestion).map(({ source }) => source);
  const arrivals = await findArrivals(audit, parent, moved);
  if (arrivals.length === 0 && audit.merge.pairings[parent].candidates.relevant.size === 0) return [];
  const mover = await audit.lineages.of(parent);

  const copied = await findSplits(mover);
  const splits = new Map<Split, Subject[]>(copied.map((split) => [split, []]));
  const drafts: Draft[][] = [];
  for (const arrival of arrivals) {
    const known = [...splits.keys()].find(
      (split) =>
        split.directory === arrival.directory || (copied.includes(split) && isInSplit(arrival.directory.path, split)),
    );
    const verdict = known ?? (await judgeArrival(mover, arrival));
    if (Array.isArray(verdict)) drafts.push(verdict);
    else for (const addition of arrival.additions) ensure(splits, verdict, () => []).push(addition);
  }
  for (const [split, additions] of splits) {
    const edited = copied.includes(split) ? mover.contested.filter(({ path }) => isInSplit(path, split)) : [];
    drafts.push([splitDraft(mover, split, edited, additions)]);
  }
  const files = mover.contested.filter(({ path }) => !copied.some((split) => isInSplit(path, split)));
  const rest = await withoutSplitFiles(audit, mover, files);
  return [...drafts.flat(), ...(await auditFileRenames(mover, rest))];
}

/** `deleted` speaks for both sides, so it would hide the conflict with a rename that the other side did make. */
function withoutOneSidedDeletions({ merge: { walk, pairings } }: Audit, drafts: readonly Draft[]): Draft[] {
  const isDeletion = ({ suggestion }: Draft): boolean => suggestion?.hint.kind === "deleted";
  const deletions = groupBy(drafts.filter(isDeletion), ({ source }) => source);
  const isOneSided = ({ mover, source }: Draft): boolean =>
    deletions.get(source)?.length === 1 && pairings[opposite(mover)].bySource.has(walk.find(source));
  return drafts.map((draft) => (isDeletion(draft) && isOneSided(draft) ? withdrawn(draft) : draft));
}

async function findDrafts(audit: Audit): Promise<Draft[]> {
  const reused = await findReusedPaths(audit);
  const perMover: Draft[][] = [];
  for (const parent of PARENTS) perMover.push(await auditMover(audit, parent, reused));
  const guesses = withoutOneSidedDeletions(audit, [...perMover.flat(), ...reused]);
  const accounts = [
    ...(await findReturningFiles(audit)),
    ...(await findSecondSpellings(audit)),
    ...(await withMovedCode(audit, guesses)),
    ...(await findEmptyRenames(audit)),
    ...(await findFreshCopies(audit)),
  ];
  const all = [...groupBy(accounts, ({ mover, source }) => `${mover}${source}`).values()].map((rivals) =>
    strongest(rivals, ({ suggestion }) => suggestion?.evidence ?? []),
  );

  // A move that both sides made, and git missed on both, is one cause.
  const keyOf = ({ kind, source, suggestion, mover }: Draft): string =>
    `${kind}\0${source}\0${suggestion ? suggestion.path : mover}`;
  const drafts = [...new Map(all.map((draft) => [keyOf(draft), draft])).values()];
  const explained = new Set(
    drafts.flatMap(({ kind, suggestion }) => (kind === "directory-rename" ? [] : (suggestion?.path ?? []))),
  );
  return [...drafts, ...(await findAddAdds(audit, explained))];
}

export interface AuditRequest extends MergeRequest {
  /** Globs. A finding whose source matches one is dropped. */
  ignore?: readonly string[];
  /** Kinds of finding that are not wanted. */
  disable?: readonly string[];
}

/** Whether a path matches any of these globs, or is in a directory that one names outright. Accents match in either spelling. */
export async function matcherOf(globs: readonly string[] = []): Promise<(path: string) => boolean> {
  if (globs.length === 0) return () => false;
  const all = globs.flatMap((glob) => (/\*[^/]*$/.test(glob) ? glob : [glob, `${glob}/**`]));
  const matches = (await import("picomatch")).default(
    all.map((glob) => glob.normalize()),
    { dot: true },
  );
  return (path) => matches(path.normalize());
}

/** Checks each of a merge's guesses that can change the result against better evidence. */
export async function auditGuesses(
  merge: CommitMerge,
  { ignore = [], disable = [] }: Pick<AuditRequest, "ignore" | "disable">,
): Promise<Audit> {
  const audit = new Audit(merge);
  audit.disabled = disable;
  audit.isIgnored = await matcherOf(ignore);
  if (!disable.includes("stale-reference")) await audit.relinker.announce();
  const wanted = (await findDrafts(audit)).filter(
    ({ kind, source }) => !disable.includes(kind) && !audit.isIgnored(source),
  );
  const drafts = await withMovingCommits(audit, await tryOut(audit, await withoutMereRewrites(audit, wanted)));
  const { stale, others } = await findStaleReferences(audit, drafts);
  audit.drafts = [...others, ...stale, ...(await findDoubledCode(audit, drafts))];
  return audit;
}

/** Makes git's merge, and audits it. */
export async function auditMerge(workspace: Workspace, request: AuditRequest): Promise<Audit> {
  return auditGuesses(await mergeCommits(workspace, request), request);
}
