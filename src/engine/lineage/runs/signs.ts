import type { Region } from "../../text/lines.js";
import { isImport, type Text, withoutSpacing } from "../../words/text.js";

/** An edit this near to lines that the mover took out may belong with them. */
export const NEAR = 4;
/** Two blocks that look alike differ somewhere within this many lines of any line that they share. */
const BLOCK_LINES = 30;
/** Each look is a pass over the file. */
const MAX_LOOKS = 200;
const WORD = /[\w\x80-\xff]+/g;

/** The hunks of one list that come within some lines of any of another. Both are in order. */
function near(hunks: readonly Region[], others: readonly Region[], lines: number): Region[] {
  let at = 0;
  return hunks.filter(({ aStart, aEnd }) => {
    while (at < others.length && others[at].aEnd + lines < aStart) at++;
    return at < others.length && others[at].aStart - lines <= aEnd;
  });
}

const removing = (hunks: readonly Region[]): Region[] => hunks.filter(({ aStart, aEnd }) => aStart < aEnd);

/** The edits that are close enough to a removal for git to have mistaken their block. This needs no file's content. */
export const editsNearRemovals = (edits: readonly Region[], moves: readonly Region[]): Region[] =>
  near(edits, removing(moves), BLOCK_LINES).slice(0, MAX_LOOKS);

/** Those of some edits whose lines, with their neighbours, the file has twice. */
export function withLookAlikes(ancestor: Text, edits: readonly Region[]): Region[] {
  return edits.filter(({ aStart, aEnd }) => {
    const around = ancestor.bytesOf(Math.max(0, aStart - 1), aEnd + 1);
    return ancestor.data.includes(around, ancestor.data.indexOf(around) + 1);
  });
}

/** Whether the mover took lines out near an edit, or put some there that it took out elsewhere in the file. */
export function movesLinesNear(
  ancestor: Text,
  moved: Text,
  moves: readonly Region[],
  edits: readonly Region[],
): boolean {
  const own = (lines: readonly string[]): string[] =>
    lines.filter((line) => /[\w\x80-\xff]/.test(line) && !isImport(line));
  let removed: Set<string> | undefined;
  return near(moves, edits, NEAR).some(({ aStart, aEnd, bStart, bEnd }) => {
    const [old, added] = [own(ancestor.lines.slice(aStart, aEnd)), own(moved.lines.slice(bStart, bEnd))];
    const kept = new Set(added.join("").match(WORD));
    const gone = old.filter((line) => {
      const words = line.match(WORD) as string[];
      return 3 * words.filter((word) => kept.has(word)).length <= 2 * words.length;
    });
    if (gone.length > (added.length > 0 ? 1 : 0)) return true;
    removed ??= new Set(moves.flatMap((hunk) => ancestor.lines.slice(hunk.aStart, hunk.aEnd).map(withoutSpacing)));
    const here = new Set(old.map(withoutSpacing));
    return added.map(withoutSpacing).filter((line) => removed?.has(line) && !here.has(line)).length > 1;
  });
}
