import type { Region } from "../../../text/lines.js";
import { isBlank, withoutSpacing } from "../../../words/text.js";
import { diffTokens, isWord, MAX_TOKENS, type Token, tokenize } from "./rough-tokens.js";

/** The fewest lines of two versions that stand for each other. One side is empty where lines were added or removed. */
export interface LinePair extends Region {
  /** The two sides are versions of each other, and not just what is left between other pairs. */
  linked: boolean;
}

/** A line must keep this much of itself to count as changed, and not as replaced. */
const KEPT = 0.5;

const weightOf = (token: Token): number => (isWord(token) ? 3 : 1);

/** Groups of lines that share tokens, in order. */
function linkLines(before: readonly string[], after: readonly string[]): Region[] {
  const sides = [before, after].map((lines) => tokenize(lines.join("")));
  if (sides.some((tokens) => tokens.length > MAX_TOKENS)) return [];
  const [a, b] = sides.map((tokens) => tokens.slice(0, -1));
  const shared: [Token, Token][] = [];
  let [i, j] = [0, 0];
  for (const { aStart, aEnd, bEnd } of [...diffTokens(a, b), { aStart: a.length, aEnd: 0, bEnd: 0 }]) {
    while (i < aStart) shared.push([a[i++], b[j++]]);
    [i, j] = [aEnd, bEnd];
  }
  const balances = [a, b].map((tokens, side) => {
    const balance = new Float64Array((side === 0 ? before : after).length);
    for (const token of tokens) balance[token.line] -= KEPT * weightOf(token);
    for (const pair of shared) balance[pair[side].line] += weightOf(pair[side]);
    return balance;
  });
  const groups: Region[] = [];
  for (const [ours, theirs] of shared) {
    const kept = [balances[0][ours.line] >= 0, balances[1][theirs.line] >= 0];
    if (isWord(ours) ? !kept[0] && !kept[1] : !kept[0] || !kept[1]) continue;
    const last = groups.at(-1);
    if (last && (ours.line < last.aEnd || theirs.line < last.bEnd))
      [last.aEnd, last.bEnd] = [ours.line + 1, theirs.line + 1];
    else groups.push({ aStart: ours.line, aEnd: ours.line + 1, bStart: theirs.line, bEnd: theirs.line + 1 });
  }
  return groups;
}

/** Pairs the lines of one region of two texts, however each is laid out. The pairs cover both sides, in order. */
export function pairLines(
  a: readonly string[],
  b: readonly string[],
  region: Region,
  pairs: LinePair[] = [],
): LinePair[] {
  const alike = (i: number, j: number): boolean => a[i] === b[j] || withoutSpacing(a[i]) === withoutSpacing(b[j]);
  const single = (i: number, j: number): LinePair => ({
    aStart: i,
    aEnd: i + 1,
    bStart: j,
    bEnd: j + 1,
    linked: !isBlank(a[i]),
  });
  const betweenAlikeEnds = ({ aStart, aEnd, bStart, bEnd }: Region, pairMiddle: (middle: Region) => void): void => {
    while (aStart < aEnd && bStart < bEnd && alike(aStart, bStart)) pairs.push(single(aStart++, bStart++));
    let tail = 0;
    while (aStart < aEnd - tail && bStart < bEnd - tail && alike(aEnd - tail - 1, bEnd - tail - 1)) tail++;
    if (aStart < aEnd - tail || bStart < bEnd - tail)
      pairMiddle({ aStart, aEnd: aEnd - tail, bStart, bEnd: bEnd - tail });
    for (; tail > 0; tail--) pairs.push(single(aEnd - tail, bEnd - tail));
  };
  const leftOver = (rest: Region): void => betweenAlikeEnds(rest, (middle) => pairs.push({ ...middle, linked: false }));

  betweenAlikeEnds(region, ({ aStart, aEnd, bStart, bEnd }) => {
    let [i, j] = [aStart, bStart];
    const groups = aStart < aEnd && bStart < bEnd ? linkLines(a.slice(aStart, aEnd), b.slice(bStart, bEnd)) : [];
    for (const group of groups) {
      const pair = {
        aStart: aStart + group.aStart,
        aEnd: aStart + group.aEnd,
        bStart: bStart + group.bStart,
        bEnd: bStart + group.bEnd,
        linked: true,
      };
      leftOver({ aStart: i, aEnd: pair.aStart, bStart: j, bEnd: pair.bStart });
      pairs.push(pair);
      [i, j] = [pair.aEnd, pair.bEnd];
    }
    leftOver({ aStart: i, aEnd, bStart: j, bEnd });
  });
  return pairs;
}
