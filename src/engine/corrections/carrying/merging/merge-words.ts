import type { Region } from "../../../text/lines.js";
import { diffTokens, isComment, isWord, keysOf, MAX_TOKENS, type Token, tokenize } from "./tokens.js";

/** A line that kept fewer of its words is another line, and an edit to the old one says nothing about it. */
const KEPT_WORDS = 0.5;

const isSeparator = ({ key }: Token): boolean => key === ";" || key === ",";
const touches = (a: Region, b: Region): boolean => a.aStart <= b.aEnd && b.aStart <= a.aEnd;
const overlaps = (a: Region, b: Region): boolean => a.aStart < b.aEnd && b.aStart < a.aEnd;

/** The two sides' changes to carry out, or undefined if they meet. Only a formatter's separators may give way. */
function reconcile([ancestor, moved, edited]: readonly Token[][]): { moves: Region[]; edits: Region[] } | undefined {
  const allMoves = diffTokens(ancestor, moved);
  const dropped = allMoves.flatMap(({ aStart, aEnd }) => ancestor.slice(aStart, aEnd)).filter(isWord);
  if (dropped.length > (1 - KEPT_WORDS) * ancestor.filter(isWord).length) return undefined;
  const moves = new Set(allMoves);
  const edits: Region[] = [];
  for (const edit of diffTokens(ancestor, edited)) {
    const added = edited.slice(edit.bStart, edit.bEnd);
    let made = false;
    for (const move of allMoves.filter((other) => touches(edit, other))) {
      const theirs = moved.slice(move.bStart, move.bEnd);
      const samePlace = move.aStart === edit.aStart && move.aEnd === edit.aEnd;
      if (samePlace && keysOf(theirs).join(" ") === keysOf(added).join(" ")) made = true;
      else if (![...ancestor.slice(move.aStart, move.aEnd), ...theirs].every(isSeparator)) return undefined;
      else if (overlaps(edit, move)) {
        if (move.aStart < edit.aStart || move.aEnd > edit.aEnd) return undefined;
        moves.delete(move);
      } else if (
        move.aStart === edit.aEnd &&
        theirs.length > 0 &&
        added.findLast((token) => !isComment(token))?.key === theirs[0].key
      ) {
        moves.delete(move);
      }
    }
    if (!made) edits.push(edit);
  }
  return { moves: [...moves], edits };
}

/**
 * Merges a few lines three ways by their words, in the mover's layout. Undefined where both changed the same words.
 * The texts are whole lines that end in LF. `reindent` turns the editor's indentation into the mover's.
 */
export function mergeWords(
  texts: readonly [ancestor: string, moved: string, edited: string],
  reindent: (indent: string) => string,
): string | undefined {
  const sides = texts.map((text) => tokenize(`\n${text}`));
  const changes = sides.some((tokens) => tokens.length > MAX_TOKENS) ? undefined : reconcile(sides);
  if (!changes) return undefined;
  const [ancestor, moved, edited] = sides;
  const placesIn = (side: readonly Token[]): (Token | undefined)[] => {
    const places: (Token | undefined)[] = [];
    let at = 0;
    for (const { aStart, aEnd, bEnd } of [
      ...diffTokens(ancestor, side),
      { aStart: ancestor.length, aEnd: 0, bEnd: 0 },
    ]) {
      while (places.length < aStart) places.push(side[at++]);
      while (places.length < aEnd) places.push(undefined);
      at = bEnd;
    }
    return places;
  };
  const [inMoved, inEdited] = [moved, edited].map(placesIn);
  const editorsGap = ({ gap, text }: Token): string =>
    text === "" ? gap : gap.replace(/(?<=\n)[ \t]*$/, (indent) => reindent(indent));
  /** The mover's spacing, unless the editor changed it. */
  const gapAt = (at: number, token: Token): string =>
    token.gap === ancestor[at].gap && inMoved[at] ? inMoved[at].gap : editorsGap(token);

  const merged: Token[] = [];
  const write = (token: Token, gap: string): void => {
    const last = merged.at(-1);
    // A comment runs to the end of its line, so a separator goes before it and anything else below it.
    if (last && isComment(last) && isSeparator(token) && !gap.includes("\n")) merged.splice(-1, 0, { ...token, gap });
    else merged.push({ ...token, gap: last && isComment(last) && !gap.includes("\n") ? editorsGap(token) : gap });
  };
  const moves = new Map(changes.moves.map((move) => [move.aStart, move]));
  const edits = new Map(changes.edits.map((edit) => [edit.aStart, edit]));
  for (let at = 0; at < ancestor.length; ) {
    const [move, edit] = [moves.get(at), edits.get(at)];
    if (edit && (!move || edit.aStart === edit.aEnd)) {
      edits.delete(at);
      for (const [index, token] of edited.slice(edit.bStart, edit.bEnd).entries())
        write(token, index === 0 ? gapAt(at, token) : editorsGap(token));
      at = edit.aEnd;
    } else if (move) {
      moves.delete(at);
      for (const token of moved.slice(move.bStart, move.bEnd)) write(token, token.gap);
      at = move.aEnd;
    } else {
      const [theirs, ours] = [inMoved[at], inEdited[at]] as [Token, Token];
      write(ours.text === ancestor[at].text ? { ...theirs, gap: ours.gap } : ours, gapAt(at, ours));
      at++;
    }
  }
  const swallows = merged.some((token, at) => isComment(token) && !merged[at + 1].gap.includes("\n"));
  const text = merged.map(({ gap, text }) => gap + text).join("");
  return swallows || !text.startsWith("\n") || !text.endsWith("\n") ? undefined : text.slice(1);
}
