import { pathsOf } from "../audit/draft.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { OURS, opposite, type Parent, THEIRS } from "../merge/sides.js";
import { lookUpFiles } from "../objects/look-up.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, sameVersion, type Version } from "../objects/tree.js";
import type { FileDiff } from "../report.js";
import { diffTexts } from "../text/diff.js";
import { isBinary, type Region, splitLines } from "../text/lines.js";
import { unifiedDiff } from "../text/unified-diff.js";
import { MAX_PATCHES } from "./fix-diff.js";
import type { JudgedDraft } from "./judge.js";

interface Fixed {
  merge: CommitMerge;
  tree: ObjectId;
  judged: readonly JudgedDraft[];
}

/** `start`, with those of the fix's changes to it that git does not make too. */
function withOwnChanges(start: Buffer, gits: Buffer, fixed: Buffer): Buffer {
  const [lines, gitsLines, fixedLines] = [start, gits, fixed].map(splitLines);
  const keyOf = ({ aStart, aEnd, bStart, bEnd }: Region, side: readonly string[]): string =>
    `${aStart} ${aEnd} ${side.slice(bStart, bEnd).map((line) => line.replace(/^([<>])\1{6,} .*/s, "$1"))}`;
  const shared = new Set(diffTexts(start, gits).map((hunk) => keyOf(hunk, gitsLines)));
  const own = diffTexts(start, fixed).filter((hunk) => !shared.has(keyOf(hunk, fixedLines)));
  const parts = own.map(({ aStart, bStart, bEnd }, at) =>
    [...lines.slice(own[at - 1]?.aEnd ?? 0, aStart), ...fixedLines.slice(bStart, bEnd)].join(""),
  );
  return Buffer.from(parts.join("") + lines.slice(own.at(-1)?.aEnd ?? 0).join(""), "latin1");
}

/**
 * Gives each file its `correction`. A file that git merges cleanly is compared with git's result. One in conflict is
 * compared with the version of the side that moved things, since against the other the move would hide the edits.
 */
export async function addCorrections(diffs: FileDiff[], { merge, tree, judged }: Fixed, bytes: number): Promise<void> {
  const { workspace, trees, result, head } = merge;
  const movers = new Map<Path, Parent>();
  const origins = new Map<Path, Path>();
  for (const { draft, audit } of judged) {
    for (const path of pathsOf(draft, audit.merge)) if (!movers.has(path)) movers.set(path, draft.mover);
    const [{ role, path, picked }] = draft.subjects;
    if (role === "addition" && draft.suggestion?.path) origins.set(draft.suggestion.path, picked ?? path);
  }
  const paths = diffs.map(({ path }) => path);
  const [gits, fixed, ours, theirs] = await Promise.all(
    [result.tree, tree, trees[OURS], trees[THEIRS]].map((root) => lookUpFiles(workspace, root, paths)),
  );
  const places = new Map(paths.map((path, at) => [path, at]));
  const unread: { correction: NonNullable<FileDiff["correction"]>; ids: ObjectId[] }[] = [];
  for (const [at, diff] of diffs.entries()) {
    const unedited = (movers.get(diff.path) ?? opposite(head)) === OURS ? ours[at] : theirs[at];
    const origin = places.get(origins.get(diff.path) ?? "");
    const isMoved = origin !== undefined && !gits[at] && !fixed[origin];
    const start = isMoved ? gits[origin] : result.stages.has(diff.path) ? unedited : gits[at];
    const change = sameVersion(fixed[at], unedited)
      ? "none"
      : !fixed[at]
        ? "removed"
        : start && !isMoved
          ? "modified"
          : "added";
    diff.correction = { change, patch: null, ...(isMoved ? { movedFrom: paths[origin] } : {}) };
    const versions: (Version | undefined)[] = [start, isMoved ? start : gits[at], fixed[at]];
    if (change !== "none" && fixed[at] && versions.every((version) => !version || isRegular(version)))
      unread.push({ correction: diff.correction, ids: versions.map((version) => version?.id ?? workspace.emptyBlob) });
  }
  let room = bytes;
  await workspace.evidence.forItems(
    unread.slice(0, MAX_PATCHES),
    ({ ids }) => ids,
    ({ correction, ids }, [start, git, fix]) => {
      if ([start, git, fix].some(isBinary) || ids.some((id) => workspace.unreadable.has(id))) return;
      const patch = unifiedDiff(start, withOwnChanges(start, git, fix));
      if (patch.length > room) return;
      room -= patch.length;
      correction.patch = patch.toString("utf8");
    },
  );
}
