import type { Audit } from "../audit/audit.js";
import type { AuditRequest } from "../audit/audit-merge.js";
import { PreviewError } from "../errors.js";
import type { CommitSet } from "../history/commit-marks.js";
import { findFork } from "../history/merge-bases.js";
import type { Guesses } from "../merge/merge-trees.js";
import { PARENTS, perParent } from "../merge/sides.js";
import { shortId } from "../objects/commit.js";
import type { Path } from "../objects/path.js";
import type { Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { Rebase } from "../report.js";
import { type OwnMerge, replayOrNote } from "./own-merges.js";
import { listPicks } from "./picks.js";
import { Series, type Stretch } from "./series.js";
import { Steps } from "./steps.js";

/** GitHub lists no more of a pull request's commits either. */
const MAX_COMMITS = 250;

/** The commit of base that a push rebased the branch onto. Undefined for any other push, and for one since undone. */
async function findNewBase(
  repository: Repository,
  { base, head }: AuditRequest,
  { before, after }: Rebase,
): Promise<ObjectId | undefined> {
  const [dropped, gained] = (await findFork(repository, [before], [after])).own;
  if (dropped.size === 0 || gained.size === 0) return undefined;
  const [, own] = (await findFork(repository, [base], [after])).own;
  let onto: ObjectId | undefined = after;
  while (onto !== undefined && own.has(repository.commit(onto))) [onto] = repository.commit(onto).parents as ObjectId[];
  if (onto === undefined || onto === after) return undefined;
  if (!gained.has(repository.commit(onto))) {
    // The branch had that commit already. It was still a rebase if a merge of it has been flattened.
    const hasMerge = ({ all }: CommitSet): boolean => all.some(({ parents }) => parents.length > 1);
    const { bases } = await findFork(repository, [base], [before]);
    if (!bases.includes(onto) || !hasMerge(dropped) || hasMerge(own)) return undefined;
  }
  return (await findFork(repository, [onto], [head])).own[0].size === 0 ? onto : undefined;
}

/** Where git sent each file when a step first had to place it. Later steps follow that first edit. */
async function stepwiseGuesses(series: Series, stretch: Stretch, onto: ObjectId): Promise<Guesses> {
  const steps = new Steps(series);
  const pairs = perParent(() => new Map<Path, Path>());
  let tree = onto;
  for (const pick of series.picksIn(stretch)) {
    const { pairings, result } = (await steps.apply(pick, tree)).merge;
    for (const parent of PARENTS) {
      for (const { source, destination } of pairings[parent].contested)
        if (!pairs[parent].has(source.path)) pairs[parent].set(source.path, destination.path);
    }
    // Where git stopped, a person went on. Their resolution does not alter the guesses about other files.
    tree = result.tree;
  }
  return { pairs };
}

/** Each stretch of the rebased commits as one merge, so that a repair moves all that they did to a file. */
async function auditRebase(workspace: Workspace, request: AuditRequest): Promise<Audit[]> {
  const { base, head } = request;
  const fork = await findFork(workspace.repository, [base], [head]);
  if (fork.own[1].size > MAX_COMMITS) throw new PreviewError("limit", `it has more than ${MAX_COMMITS} commits`);
  const series = await Series.of(workspace, request, (await listPicks(workspace, base, head, fork)).picks);
  const audits: Audit[] = [];
  let onto = series.baseTree;
  for (const stretch of series.stretches) {
    let audit = await series.audit(stretch, onto);
    const guessed = PARENTS.some((parent) => audit.merge.pairings[parent].contested.length > 0);
    if (guessed && stretch.first !== stretch.last)
      audit = await series.audit(stretch, onto, await stepwiseGuesses(series, stretch, onto));
    audits.push(audit);
    onto = audit.merge.result.tree;
  }
  return audits;
}

/** A rebase leaves no merge commit to inspect, so it is made again from the tip that it replaced. */
export async function replayRebases(
  workspace: Workspace,
  options: AuditRequest & { rebases?: readonly Rebase[] },
  notes: Set<string>,
): Promise<OwnMerge[]> {
  const replays: OwnMerge[] = [];
  for (const { before, after } of options.rebases ?? []) {
    const audits = await replayOrNote(`The push from ${shortId(before)} to ${shortId(after)}`, notes, async () => {
      const onto = await findNewBase(workspace.repository, options, { before, after });
      return onto ? auditRebase(workspace, { ...options, base: onto, head: before, directoryRenames: "false" }) : [];
    });
    for (const audit of audits) {
      audit.rebase = { before, after };
      replays.push({ audit, commit: after, recorded: [] });
    }
  }
  return replays;
}
