import type { Run } from "../../../lineage/runs/runs.js";
import { differInLayoutOnly, STATEMENT, type Syntax, type Token } from "../../../syntax/syntax.js";
import { diffStrings } from "../../../text/diff.js";
import type { Region } from "../../../text/lines.js";

export const NONE = -1;

/** A closing bracket is the same token only if it closes the same kind of thing. */
const typed = (token: Token, spelling: string): string =>
  token.kind === "mark" && token.role.endsWith(token.text) ? token.role : spelling;
export const byMeaning = (token: Token): string => typed(token, token.key);
export const bySpelling = (token: Token): string =>
  typed(token, token.kind === "text" ? ` ${token.text}` : token.text + token.key);

/** How well something new could begin at a token. */
function fitAt(syntax: Syntax, at: number): number {
  const { role, kind } = syntax.tokens[at];
  const gap = syntax.gap(at);
  return Number(role === STATEMENT || kind === "text") + Number(gap.includes("\n")) + Number(gap.includes(","));
}

/** The diff of two stretches of tokens. Added or removed ones are slid to where they are whole statements or items. */
export function diffTokens(a: Syntax, b: Syntax, within: Region, keyOf: (token: Token) => string): Region[] {
  const [aKeys, bKeys] = [a.tokens.slice(within.aStart, within.aEnd), b.tokens.slice(within.bStart, within.bEnd)].map(
    (tokens) => tokens.map(keyOf),
  );
  return diffStrings(aKeys, bKeys).map((hunk, at, hunks) => {
    const adds = hunk.aStart === hunk.aEnd;
    const [syntax, keys, offset, start, end] = adds
      ? [b, bKeys, within.bStart, hunk.bStart, hunk.bEnd]
      : [a, aKeys, within.aStart, hunk.aStart, hunk.aEnd];
    const fit = (up: number): number => fitAt(syntax, offset + start - up) + fitAt(syntax, offset + end - up);
    const room = adds || hunk.bStart === hunk.bEnd ? hunk.aStart - (at > 0 ? hunks[at - 1].aEnd + 1 : 0) : 0;
    let best = 0;
    for (let up = 1; up <= room && keys[start - up] === keys[end - up]; up++) if (fit(up) > fit(best)) best = up;
    const [aShift, bShift] = [within.aStart - best, within.bStart - best];
    return {
      aStart: hunk.aStart + aShift,
      aEnd: hunk.aEnd + aShift,
      bStart: hunk.bStart + bShift,
      bEnd: hunk.bEnd + bShift,
    };
  });
}

/** Which tokens of one version, `a`, are which of another, `b`. */
export class Alignment {
  readonly forward: Int32Array;
  readonly backward: Int32Array;

  constructor(
    readonly a: Syntax,
    readonly b: Syntax,
  ) {
    this.forward = new Int32Array(a.tokens.length).fill(NONE);
    this.backward = new Int32Array(b.tokens.length).fill(NONE);
  }

  link(a: number, b: number): void {
    [this.forward[a], this.backward[b]] = [b, a];
  }

  /** The pairs of tokens that the hunks of a diff leave alone. */
  *kept(within: Region, hunks: readonly Region[]): Generator<[a: number, b: number]> {
    let [a, b] = [within.aStart, within.bStart];
    for (const { aStart, aEnd, bEnd } of [...hunks, { aStart: within.aEnd, aEnd: 0, bEnd: 0 }]) {
      while (a < aStart) yield [a++, b++];
      [a, b] = [aEnd, bEnd];
    }
  }

  tokensOn({ aStart, aEnd, bStart, bEnd }: Region): Region {
    const { a, b } = this;
    return { aStart: a.firstOn(aStart), aEnd: a.firstOn(aEnd), bStart: b.firstOn(bStart), bEnd: b.firstOn(bEnd) };
  }

  /** Whether a statement is in the same block as before, with only new ones between it and the one that it followed. */
  followsNewStatements(token: number): boolean {
    const { a, b, forward, backward } = this;
    const begins = (at: number): boolean => b.tokens[at]?.role === STATEMENT;
    if (a.tokens[token].role !== STATEMENT || !begins(forward[token])) return false;
    let before = b.tokens[forward[token]].anchor;
    while (begins(before) && backward[before] === NONE) before = b.tokens[before].anchor;
    return before >= 0 && backward[before] === a.tokens[token].anchor;
  }

  /** Whether a token has the same place in the tree of `b` as in that of `a`, as far as the two share tokens. */
  keepsPlace(token: number): boolean {
    const { a, b, forward, backward } = this;
    const [ours, theirs] = [a.tokens[token], b.tokens[forward[token]]];
    if (ours.role !== theirs.role) return false;
    if (ours.anchor < 0) return true;
    const isShared = (at: number): boolean => forward[at] !== NONE && a.tokens[at].role !== "";
    let anchor = ours.anchor;
    while (anchor < token && !isShared(anchor)) anchor++;
    // What came before it is not in the other version, or is somewhere else there.
    if (anchor === token || forward[anchor] > forward[token]) return true;
    if (forward[anchor] < theirs.anchor) return false;
    for (let at = Math.max(theirs.anchor, 0); at < forward[anchor]; at++)
      if (backward[at] !== NONE && b.tokens[at].role !== "") return false;
    return true;
  }
}

/** The ancestor's tokens in one of the mover's files: those of its runs, and what lies between them in both. */
export function alignRuns(ancestor: Syntax, moved: Syntax, runs: readonly Run[], isSuccessor: boolean): Alignment {
  const alignment = new Alignment(ancestor, moved);
  const { forward, backward } = alignment;
  if (isSuccessor && differInLayoutOnly(ancestor, moved)) {
    for (const token of forward.keys()) alignment.link(token, token);
    return alignment;
  }
  const edges: [a: number, b: number, step: 1 | -1][] = [];
  for (const run of runs) {
    const within = alignment.tokensOn(run);
    const pairs = [...alignment.kept(within, diffTokens(ancestor, moved, within, byMeaning))];
    // A run is found by its words, and its lines may lack brackets that a formatter put on lines of their own.
    const isWord = ([a]: [number, number]): boolean => /\w/.test(ancestor.tokens[a].text);
    const [first, last] = [pairs.findIndex(isWord), pairs.findLastIndex(isWord)];
    if (first < 0) continue;
    for (const [a, b] of pairs.slice(first, last + 1)) if (backward[b] === NONE) alignment.link(a, b);
    edges.push([...pairs[last], 1], [...pairs[first], -1]);
  }
  for (const [from, to, step] of edges.toSorted((x, y) => y[2] - x[2]))
    for (
      let [a, b] = [from + step, to + step];
      forward[a] === NONE && backward[b] === NONE;
      [a, b] = [a + step, b + step]
    ) {
      if (byMeaning(ancestor.tokens[a]) !== byMeaning(moved.tokens[b])) break;
      alignment.link(a, b);
    }
  if (isSuccessor) alignment.link(forward.length - 1, backward.length - 1);
  for (let aStart = 0, aEnd = 0; aEnd < forward.length; aEnd++) {
    if (forward[aEnd] === NONE) continue;
    const within = { aStart, aEnd, bStart: aStart > 0 ? forward[aStart - 1] + 1 : 0, bEnd: forward[aEnd] };
    const isFree = (): boolean => backward.subarray(within.bStart, within.bEnd).every((a) => a === NONE);
    if (aStart < aEnd && within.bStart < within.bEnd && (aStart > 0 || isSuccessor) && isFree())
      for (const [a, b] of alignment.kept(within, diffTokens(ancestor, moved, within, byMeaning))) alignment.link(a, b);
    aStart = aEnd + 1;
  }
  return alignment;
}
