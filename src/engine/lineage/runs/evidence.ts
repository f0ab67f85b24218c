import { groupBy } from "../../collections.js";
import { isBlank, MID_PARAGRAPH, type Text, widthOf } from "../../words/text.js";
import { wordsOf } from "../../words/words.js";
import { PLENTY } from "../certainty.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import type { Chain } from "./chains.js";
import type { Source } from "./matches.js";

/** From 0 for a word or a line that every file has, to 1. */
export interface Rarity {
  ofWord(word: number): number;
  ofLine(line: number): number;
}

/** What every run has shown: it has rare words, and either plenty of them or the lines around it went along. */
export const RUN_EVIDENCE: readonly Evidence[] = [seen("content"), seen("neighbours")];

/** Fewer than plenty of rare words will do if most of their block went with them. */
const NEEDED = [
  { share: 0.75, words: 2.5 },
  { share: 0.45, words: 5.5 },
];
/** Or if plenty more went to the same file. */
const NEEDED_IN_COMPANY = 3;
/** A line that no other file has counts even if each of its words is common: this much for each, up to a few. */
const WORD_OF_RARE_LINE = 0.5;
const LONG_LINE = 6;

/** How many rare words the mover brought to a chain's target. */
function evidenceOf(source: Source, chain: Chain, rarity: Rarity): number {
  const { text } = source;
  const byLine = groupBy(
    chain.filter(({ line, fresh }) => fresh && text.isTelling(line)),
    ({ line }) => line,
  );
  const seen = new Set<number>();
  const isNew = (hash: number): boolean => seen.size < seen.add(hash).size;
  let evidence = 0;
  for (const [line, matches] of byLine) {
    const words = matches.flatMap(({ start, end }) => [...text.words.subarray(start, end)]);
    const isWhole = words.length >= text.wordsIn(line);
    // One line proves nothing, unless it is a block of its own.
    if (
      byLine.size === 1 &&
      !(isWhole && words.length >= LONG_LINE && text.cutCost(line) + text.cutCost(line + 1) <= 1)
    )
      return 0;
    const ofWords = words
      .filter(isNew)
      .reduce((sum, word) => sum + rarity.ofWord(word) * (source.countOf(word) <= 3 ? 1 : 0.5), 0);
    const asALine = WORD_OF_RARE_LINE * Math.min(words.length, LONG_LINE);
    const [hash] = isWhole && words.length >= 3 && ofWords < asALine ? wordsOf(text.bytesOf(line, line + 1)).lines : [];
    const ofLine = hash !== undefined && isNew(~hash) ? rarity.ofLine(hash) * asALine : 0;
    evidence += Math.max(ofWords, ofLine);
    if (evidence >= PLENTY) break;
  }
  return evidence;
}

/** How much was found of a chain's block, and of each block around it that lost its first line. */
function shareFoundAround(text: Text, chain: Chain, found: Int32Array): number {
  const { lines } = text;
  const isLost = (line: number): boolean => 2 * found[line] < text.wordsIn(line) || found[line] === 0;
  let [start, end] = [chain[0].line, chain[chain.length - 1].line + 1];
  let depth = Math.min(...chain.map(({ line }) => widthOf(lines[line])));
  for (let line = start - 1; line >= 0 && depth > 0; line--) {
    if (text.wordsIn(line) === 0 || widthOf(lines[line]) >= depth) continue;
    if (!isLost(line) || text.opensType(line)) break;
    [start, depth] = [line, widthOf(lines[line])];
  }
  const isOpen = (cut: number, line: number): boolean => text.cutCost(cut) >= MID_PARAGRAPH && isLost(line);
  while (start > 0 && isOpen(start, start - 1)) start--;
  while (end < lines.length && (isOpen(end, end) || isBlank(lines[end]) || widthOf(lines[end]) > depth)) end++;
  let [kept, all] = [0, 0];
  for (let line = start; line < end; line++) {
    if (!text.isTelling(line)) continue;
    kept += found[line];
    all += text.wordsIn(line);
  }
  return all > 0 ? kept / all : 0;
}

/** For each line of a text, how many of its words these chains hold. */
export function wordsFound(text: Text, chains: readonly Chain[]): Int32Array {
  const found = new Int32Array(text.lines.length);
  for (const chain of chains) for (const { line, start, end } of chain) found[line] += end - start;
  return found;
}

/** Drops the chains in other files that are no more than a likeness: rare words count, and boilerplate does not. */
export function showingAMove(source: Source, chains: readonly Chain[], rarity: Rarity): Chain[] {
  const found = wordsFound(source.text, chains);
  const shown = new Set<Chain>();
  for (const [target, inTarget] of groupBy(chains, (chain) => chain[0].target)) {
    const evidence = inTarget.map((chain) => (target.own ? PLENTY : evidenceOf(source, chain, rarity)));
    const together = evidence.reduce((sum, words) => sum + (words >= NEEDED_IN_COMPANY ? words : 0), 0);
    for (const [at, chain] of inTarget.entries()) {
      const words = evidence[at];
      if (words < NEEDED[0].words) continue;
      const share = words >= PLENTY ? 1 : shareFoundAround(source.text, chain, found);
      const inCompany = words >= NEEDED_IN_COMPANY && together - words >= PLENTY;
      if (inCompany || NEEDED.some((needed) => share >= needed.share && words >= needed.words)) shown.add(chain);
    }
  }
  return chains.filter((chain) => shown.has(chain));
}
