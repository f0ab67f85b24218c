import { isFirm } from "../lineage/certainty.js";
import { frozenCopy, rulesOutMove, whyCopied } from "../lineage/copies.js";
import type { Evidence } from "../lineage/evidence.js";
import { asRemarks } from "../lineage/evidence.js";
import { addObjections } from "../lineage/files/objections.js";
import { EDITED, type Relocated, relocationOf, type Suspect } from "../lineage/files/relocation.js";
import { conflictsAt } from "../merge/resolve.js";
import { ANCESTOR, OURS, opposite, PARENTS, THEIRS } from "../merge/sides.js";
import { visitContested } from "../merge/tree-walk.js";
import { isRegular, MODE, sameVersion } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { LF, type Region } from "../text/lines.js";
import { plainLikeness, readWords, type Words } from "../words/words.js";
import type { Audit } from "./audit.js";
import { aboutSource, type Draft, keepChoice, moveChoice } from "./draft.js";

function findSuspects({ merge }: Audit): Suspect[] {
  const suspects: Suspect[] = [];
  visitContested(merge.walk.root, (node) => {
    if (sameVersion(node.version(OURS), node.version(THEIRS))) return false;
    const old = node.file(ANCESTOR);
    for (const parent of PARENTS) {
      const current = node.file(parent);
      if (!old || !current || old.id === current.id || old.id === merge.workspace.emptyBlob) continue;
      const followed = node.file(opposite(parent)) || merge.pairings[opposite(parent)].bySource.has(node);
      if (followed && isRegular(old) && current.mode !== MODE.submodule)
        suspects.push({ parent, source: old, current });
    }
    return true;
  });
  return suspects;
}

/** How many bytes of `before` survive at the two ends of `after`. */
function bytesKeptAtEnds(before: Buffer, after: Buffer): number {
  const longest = (limit: number, agrees: (length: number) => boolean): number => {
    if (agrees(limit)) return limit;
    if (!agrees(Math.min(limit, 1))) return 0;
    let low = 0;
    for (let high = limit; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (agrees(middle)) low = middle;
      else high = middle - 1;
    }
    return low;
  };
  const shorter = Math.min(before.length, after.length);
  const start = longest(shorter, (length) => before.compare(after, 0, length, 0, length) === 0);
  const endsAgree = (length: number): boolean =>
    before.compare(after, after.length - length, after.length, before.length - length) === 0;
  return start + longest(shorter - start, endsAgree);
}

/** What says that the edit may belong at the old path, wherever the old text went. */
async function reasonToStay(
  { merge }: Audit,
  { source, current }: Suspect,
  { destination, basis }: Relocated,
): Promise<Evidence | undefined> {
  if (basis === "sure") return undefined;
  const [before, remains, copy] = await merge.workspace.evidence.read([source.id, current.id, destination.id]);
  const departure = { from: source.path, to: destination.path, before, remains, copy };
  return basis === "chain" ? frozenCopy(departure) : whyCopied(departure);
}

async function reusedDraft(audit: Audit, suspect: Suspect, relocated: Relocated): Promise<Draft> {
  const { merge, lineages } = audit;
  const { parent, source } = suspect;
  const { destination: to, evidence, movedIn } = relocated;
  const [name, other] = [merge.names[parent], merge.names[opposite(parent)]];
  const move = moveChoice(source.path, to.path, evidence);
  const about = {
    kind: "missed-rename",
    ...aboutSource(parent, source.path, source.path),
    picked: null,
    movedIn,
  } as const;
  const reason = await reasonToStay(audit, suspect, relocated);
  if (reason && rulesOutMove(reason)) {
    const message = `In ${name}, the old text of ${source.path} is now in ${to.path}. But ${reason.text}, so ${other}'s change is not carried there.`;
    const keep = keepChoice(source.path, asRemarks([reason]));
    return { ...about, suggestion: undefined, alternatives: [keep, move], standing: "noted", message };
  }
  if (reason) evidence.push(reason);
  await addObjections(await lineages.of(parent), [relocated]);
  const git = conflictsAt(merge.result, source.path)
    ? `${other}'s change conflicts at ${source.path}`
    : `applies ${other}'s change to what is now at ${source.path}`;
  return {
    ...about,
    suggestion: move,
    alternatives: [keepChoice(source.path, [])],
    message:
      `In ${name}, ${source.path} ${isFirm(evidence) ? "became" : "may have become"} ${to.path}, and something else has taken its place. ` +
      `Git sees no rename, and ${git}.`,
    dropKey: `missed ${source.path}`,
  };
}

/** Both sides made the move, and git has merged their two versions. */
function isMadeByBoth(
  { merge: { pairings, result } }: Audit,
  { parent }: Suspect,
  { source, destination }: Relocated,
): boolean {
  const theirs = pairings[opposite(parent)].bySource.get(source.node)?.destination;
  return theirs?.path === destination.path && ![source, destination].some(({ path }) => conflictsAt(result, path));
}

const LINES_PER_CHANGE = 6;

/** Whether a diff leaves so many lines alone that the two versions need not be compared by their words. */
function changesLittle(before: Buffer, hunks: readonly Region[]): boolean {
  let lines =
    LINES_PER_CHANGE *
    hunks.reduce((sum, { aStart, aEnd, bStart, bEnd }) => sum + Math.max(aEnd - aStart, bEnd - bStart), 0);
  for (let at = before.indexOf(LF); at >= 0 && lines > 0; at = before.indexOf(LF, at + 1)) lines--;
  return lines === 0;
}

async function likenessOf(workspace: Workspace, { source, current }: Suspect): Promise<number> {
  const texts = await readWords(workspace, [source.id, current.id]);
  return plainLikeness(texts.get(source.id) as Words, texts.get(current.id) as Words);
}

/** Missed renames whose old path is still there: swapped with another file, used again, or left as a shim or a symlink. */
export async function findReusedPaths(audit: Audit): Promise<Draft[]> {
  const { workspace, merger } = audit.merge;
  const changed = new Map<Suspect, "slightly" | "much">();
  // The merge has just read these blobs.
  await workspace.evidence.forItems(
    findSuspects(audit),
    ({ source, current }) => [source.id, current.id],
    (suspect, [before, after]) => {
      const kept = bytesKeptAtEnds(before, after);
      if (kept === before.length) return;
      const hunks = merger.hunksOf(suspect.source.id, suspect.current.id);
      const local =
        kept >= EDITED * Math.max(before.length, after.length) || (hunks !== undefined && changesLittle(before, hunks));
      changed.set(suspect, local ? "slightly" : "much");
    },
  );
  const drafts: Draft[] = [];
  for (const [suspect, extent] of changed) {
    const likeness = extent === "slightly" ? 1 : await likenessOf(workspace, suspect);
    const relocated = await relocationOf(audit.lineages, suspect, likeness);
    if (relocated && !isMadeByBoth(audit, suspect, relocated))
      drafts.push(await reusedDraft(audit, suspect, relocated));
  }
  return drafts;
}
