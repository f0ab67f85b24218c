import type { Region } from "../../../text/lines.js";
import type { Text } from "../../../words/text.js";
import { pairLines } from "../merging/line-pairs.js";

/** A piece of one of the editor's hunks: `a` counts the ancestor's lines and `b` the editor's. */
export interface Edit extends Region {
  /** Its new lines are a version of its old ones. */
  linked: boolean;
}

/** Git pushes added or removed lines as far down as they go. Here they go where they are whole blocks. */
function slideToBlock(hunk: Region, ancestor: Text, edited: Text, room: number): Region {
  const adds = hunk.aStart === hunk.aEnd;
  if (!adds && hunk.bStart < hunk.bEnd) return hunk;
  const [text, start, end] = adds ? [edited, hunk.bStart, hunk.bEnd] : [ancestor, hunk.aStart, hunk.aEnd];
  const costAt = (up: number): number => text.cutCost(start - up) + text.cutCost(end - up);
  let best = 0;
  for (let up = 1; up <= room && text.lines[start - up] === text.lines[end - up]; up++)
    if (costAt(up) < costAt(best)) best = up;
  return { aStart: hunk.aStart - best, aEnd: hunk.aEnd - best, bStart: hunk.bStart - best, bEnd: hunk.bEnd - best };
}

export interface Hunk extends Region {
  asGitHasIt: Region;
}

export function hunksOf(ancestor: Text, edited: Text, gitsHunks: readonly Region[]): Hunk[] {
  return gitsHunks.map((hunk, at, hunks) => ({
    ...slideToBlock(hunk, ancestor, edited, at > 0 ? hunk.aStart - hunks[at - 1].aEnd - 1 : hunk.aStart),
    asGitHasIt: hunk,
  }));
}

/** Cuts a hunk into the lines that it changes, adds and removes, and each removal wherever `isCut` says. */
export function editsOf(hunk: Region, ancestor: Text, edited: Text, isCut: (line: number) => boolean): Edit[] {
  return pairLines(ancestor.lines, edited.lines, hunk).flatMap((pair): Edit[] => {
    if (pair.bStart < pair.bEnd) return [pair];
    const starts = [pair.aStart];
    for (let line = Math.min(ancestor.filledFrom(pair.aStart), pair.aEnd) + 1; line < pair.aEnd; line++)
      if (isCut(line)) starts.push(line);
    return starts.map((aStart, at) => ({ ...pair, aStart, aEnd: starts[at + 1] ?? pair.aEnd }));
  });
}
