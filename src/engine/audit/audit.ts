import { ensure } from "../collections.js";
import { PARENTS, type Parent } from "../merge/sides.js";
import { findAddAdds } from "./add-add.js";
import { findArrivals, judgeArrival } from "./directory-rename.js";
import { findSplits, isInSplit, type Split, splitDraft } from "./directory-split.js";
import type { Draft, Subject } from "./draft.js";
import { auditFileRenames } from "./file-renames.js";
import type { Inquiry } from "./inquiry.js";
import { findReusedPaths } from "./reused-path.js";

async function auditMover(inquiry: Inquiry, parent: Parent): Promise<Draft[]> {
  const arrivals = await findArrivals(inquiry, parent);
  if (arrivals.length === 0 && inquiry.merge.pairings[parent].candidates.relevant.size === 0) return [];
  const mover = await inquiry.mover(parent);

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
  const rest = mover.contested.filter(({ path }) => !copied.some((split) => isInSplit(path, split)));
  return [...drafts.flat(), ...(await auditFileRenames(mover, rest))];
}

/** Checks each of git's guesses that can change the result against better evidence. */
export async function audit(inquiry: Inquiry): Promise<Draft[]> {
  const perMover: Draft[][] = [];
  for (const parent of PARENTS) perMover.push(await auditMover(inquiry, parent));
  const all = [...perMover.flat(), ...(await findReusedPaths(inquiry))];

  // A move that both sides made, and git missed on both, is one cause.
  const keyOf = ({ kind, source, suggestion, mover }: Draft): string =>
    `${kind}\0${source}\0${suggestion?.path ?? mover}`;
  const drafts = [...new Map(all.map((draft) => [keyOf(draft), draft])).values()];
  const explained = new Set(
    drafts.flatMap(({ kind, suggestion }) => (kind === "directory-rename" ? [] : (suggestion?.path ?? []))),
  );
  return [...drafts, ...(await findAddAdds(inquiry, explained))];
}
