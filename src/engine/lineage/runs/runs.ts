import { ensure } from "../../collections.js";
import type { CodeMove } from "../../report.js";
import type { Region } from "../../text/lines.js";
import { isBlank, isCloser, MID_PARAGRAPH, type Text, withoutSpacing } from "../../words/text.js";
import { bestChains, type Chain, trimmed } from "./chains.js";
import { type Rarity, showingAMove, wordsFound } from "./evidence.js";
import { endInTarget, gainOf, type Match, type Source, type Target } from "./matches.js";
import { withoutRivalry } from "./rivalry.js";

/** Lines of the source (`a`) that live on together in one target (`b`), perhaps changed here and there. */
export interface Run extends Region {
  target: Target;
  matches: Chain;
}

const EVEN = 0.9;
/** A changed first or last line or two still belong to their block. */
const EDGE_LINES = 4;

function toRun(matches: Chain): Run {
  const [first, last] = [matches[0], matches[matches.length - 1]];
  const { target } = first;
  const [bStart, bLast] = [first.to, endInTarget(last) - 1].map((word) => target.text.lineOf(word));
  return { target, matches, aStart: first.line, aEnd: last.line + 1, bStart, bEnd: bLast + 1 };
}

function wholeRun(text: Text, matches: Chain): Run {
  const [{ target }] = matches;
  const filled = (of: Text): number[] => [of.filledFrom(0), of.filledAbove(of.lines.length) + 1];
  const [[aStart, aEnd], [bStart, bEnd]] = [filled(text), filled(target.text)];
  return { target, matches, aStart, aEnd, bStart, bEnd };
}

/** Takes in the brackets around each run, and then the rest of its first and last paragraph where both files have one. */
function widen(text: Text, runs: readonly Run[]): void {
  const taken = new Map<Text | Target, Uint8Array>();
  const marks = (owner: Text | Target): Uint8Array =>
    ensure(taken, owner, () => new Uint8Array(("text" in owner ? owner.text : owner).lines.length));
  const claim = (run: Run, region: Region): void => {
    Object.assign(run, region);
    marks(text).fill(1, run.aStart, run.aEnd);
    marks(run.target).fill(1, run.bStart, run.bEnd);
  };
  const bracketsOf = (run: Run): Region => {
    let { aStart, aEnd, bStart, bEnd } = run;
    const theirs = run.target.text;
    const [ours, others] = [marks(text), marks(run.target)];
    const bareOf = (line: string): string => withoutSpacing(line).replace(/[;,]$/, "");
    const alike = (a: number, b: number): boolean =>
      ours[a] === 0 && others[b] === 0 && bareOf(text.lines[a]) === bareOf(theirs.lines[b]);
    for (;;) {
      const [a, b] = [text.filledFrom(aEnd), theirs.filledFrom(bEnd)];
      if (
        !alike(a, b) ||
        !(isCloser(text.lines[a]) || (a === aEnd && text.cutCost(a) >= MID_PARAGRAPH && !text.wordsIn(a)))
      )
        break;
      [aEnd, bEnd] = [a + 1, b + 1];
    }
    const opens = (line: number): boolean =>
      !text.wordsIn(line) && !isBlank(text.lines[line]) && text.cutCost(line + 1) >= MID_PARAGRAPH;
    while (alike(aStart - 1, bStart - 1) && opens(aStart - 1)) [aStart, bStart] = [aStart - 1, bStart - 1];
    return { aStart, aEnd, bStart, bEnd };
  };
  const paragraphsOf = (run: Run): Region => {
    const edge = (owner: Text | Target, lines: Text, from: number, step: 1 | -1): number | undefined => {
      for (let at = from; Math.abs(at - from) <= EDGE_LINES; at += step) {
        if (lines.cutCost(at) < MID_PARAGRAPH) return at === from ? undefined : at;
        if (marks(owner)[step > 0 ? at : at - 1] !== 0) break;
      }
      return undefined;
    };
    const both = (a: number, b: number, step: 1 | -1): [number, number] => {
      const [ours, theirs] = [edge(text, text, a, step), edge(run.target, run.target.text, b, step)];
      return ours === undefined || theirs === undefined ? [a, b] : [ours, theirs];
    };
    const [[aStart, bStart], [aEnd, bEnd]] = [both(run.aStart, run.bStart, -1), both(run.aEnd, run.bEnd, 1)];
    return { aStart, aEnd, bStart, bEnd };
  };
  for (const widened of [(run: Run): Region => run, bracketsOf, paragraphsOf])
    for (const run of runs) claim(run, widened(run));
}

/** Whether a carried edit lands in a run, or right at its end. */
export const takesEdit = ({ target, bStart, bEnd }: Run, { path, toLine }: CodeMove): boolean =>
  target.path === path && toLine > bStart && toLine <= bEnd + 1;

/** Whether a run has just the same words in these lines as the source had. */
export function keepsWords(source: Text, { matches }: Run, start: number, end: number): boolean {
  const [first, last] = [Math.max(start, 0), Math.min(end, source.lines.length)];
  const there = matches.filter(({ line }) => line >= first && line < last);
  const words = there.reduce((sum, match) => sum + match.end - match.start, 0);
  return (
    words === source.wordsIn(first, last) && there.every((match, at) => at === 0 || match.previous === there[at - 1])
  );
}

/** Where the lines of one file went. */
export class Runs {
  /** In the source's order. */
  readonly all: readonly Run[];
  readonly #byLine: (Run | undefined)[];
  /** For each line, how many of its words were found. */
  readonly #found: Int32Array;
  #rivals: Chain[] | undefined;

  /**
   * With no `rarity`, the targets are known to be the source's successors, and any run in them counts. With "whole",
   * the matches are known to be in order, and all of the source is one run in all of their target.
   */
  constructor(
    readonly source: Source,
    readonly matches: readonly Match[],
    rarity?: Rarity | "whole",
  ) {
    const { text } = source;
    if (rarity === "whole") this.all = [wholeRun(text, [...matches])];
    else {
      const best = withoutRivalry(bestChains(source, matches).map((chain) => trimmed(source, chain)));
      this.all = (rarity ? showingAMove(source, best, rarity) : best).map(toRun);
      widen(text, this.all);
    }
    this.#found = wordsFound(
      text,
      this.all.map((run) => run.matches),
    );
    this.#byLine = new Array(text.lines.length).fill(undefined);
    for (const run of this.all) this.#byLine.fill(run, run.aStart, run.aEnd);
  }

  at(line: number): Run | undefined {
    return this.#byLine[line];
  }

  /** Whether a line has words of its own, and most of them were found nowhere. */
  isLost(line: number): boolean {
    const { text } = this.source;
    return 2 * this.#found[line] < text.wordsIn(line) && text.isTelling(line);
  }

  /** Another place that has these lines of a run about as well as the run's target has. */
  rivalOf(run: Run, start: number, end: number): Target | undefined {
    const within = (matches: readonly Match[]): Match[] => matches.filter(({ line }) => line >= start && line < end);
    const own = gainOf(within(run.matches));
    const rival = this.#secondBest().find(
      (chain) => chain[0].line < end && chain[chain.length - 1].line >= start && gainOf(within(chain)) >= EVEN * own,
    );
    return rival?.[0].target;
  }

  #secondBest(): Chain[] {
    if (this.#rivals) return this.#rivals;
    const used = new Map<Target, Uint8Array>();
    for (const { target, matches } of this.all) {
      const words = ensure(used, target, () => new Uint8Array(target.text.words.length));
      words.fill(1, matches[0].to, endInTarget(matches[matches.length - 1]));
    }
    const unused = this.matches.filter(({ target, to }) => !used.get(target)?.[to]);
    this.#rivals = bestChains(this.source, unused);
    return this.#rivals;
  }
}
