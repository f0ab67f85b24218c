import { diffStrings } from "../../text/diff.js";
import type { Region } from "../../text/lines.js";
import { Outline } from "../../words/outline.js";
import { lettersOf } from "../../words/text.js";
import type { Target } from "../runs/matches.js";
import type { Run } from "../runs/runs.js";
import type { Trace } from "../runs/trace.js";

// All lines here are those of outlines. Version 0 is the ancestor's, and step N turned version N + 1 into version N.

/** This many lines on each side of a change are compared. */
const CONTEXT = 3;
/** Of those, so many must be there. Where a change only added lines, they are all the evidence there is. */
const NEEDED = { aroundOldLines: 2, aroundNothing: 3 };

/** Moved lines that are as their source once was, and no longer is. */
export interface Reversion {
  target: Target;
  /** Among all the target's lines, half open. */
  start: number;
  end: number;
  /** The steps that they undo, each with the passage that it ended. */
  steps: { step: number; ended: string[] }[];
}

const movedRuns = ({ runs, file }: Trace): Run[] => runs.all.filter(({ target }) => target.path !== file.path);

/** Whether any code went to another file, and is not just what it was. */
export function movesAndChanges(trace: Trace): boolean {
  const source = Outline.of(trace.ancestor);
  const moved = movedRuns(trace);
  const homes = homesOf(trace);
  const differs = ({ target, aStart, aEnd, bStart, bEnd }: Run): boolean => {
    const there = Outline.of(target.text);
    const [old, current] = [within(source, aStart, aEnd), within(there, bStart, bEnd)];
    const first = there.numbers.findIndex((number) => number >= bStart);
    const beside = target.before ? [] : [there.lines[first - 1], there.lines[first + current.length]];
    return old.join("\n") !== current.join("\n") || beside.some((line) => line && source.count(line) === 0);
  };
  return moved.length > 0 && (moved.some(differs) || source.lines.some((line) => !isKept(source, homes, line)));
}

const within = ({ lines, numbers }: Outline, start: number, end: number): string[] =>
  lines.filter((_, at) => numbers[at] >= start && numbers[at] < end);

const homesOf = ({ own, runs }: Trace): Outline[] =>
  [...new Set([...(own ? [own] : []), ...runs.all.map(({ target }) => target)])].map(({ text }) => Outline.of(text));

const isKept = (source: Outline, homes: readonly Outline[], line: string): boolean =>
  homes.reduce((sum, home) => sum + home.count(line), 0) >= source.count(line);

/** How many lines two outlines have alike from these places on, up or down. The end of the second counts as one. */
function alikeFrom(old: Outline, a: number, there: Outline, b: number, step: 1 | -1): { lines: number; score: number } {
  let lines = 0;
  while (
    lines < CONTEXT &&
    old.lines[a + lines * step] !== undefined &&
    old.lines[a + lines * step] === there.lines[b + lines * step]
  )
    lines++;
  return { lines, score: lines === 0 && there.lines[b] === undefined ? 1 : lines };
}

const isInBlockComment = (line: string): boolean => /^\/?\*/.test(line);

const COMMENTED_OUT = /^(?:\/\/|#)/;

/** Whether a change only broke lines in other places, or commented them out or in, which people do and undo on purpose. */
function keepsTheText(old: readonly string[], current: readonly string[]): boolean {
  if (lettersOf(old) !== lettersOf(current)) return false;
  const isSwitched = (line: string, at: number): boolean =>
    COMMENTED_OUT.test(line) !== COMMENTED_OUT.test(current[at]);
  return old.length !== current.length || [...old, ...current].every(isInBlockComment) || old.every(isSwitched);
}

/** What the mover's other files can explain. */
export interface Elsewhere {
  /** Whether it wrote this line of the source in one of them. */
  gained(number: number): boolean;
  /** Whether one that it removed had these lines. */
  had(passage: readonly string[]): boolean;
}

export const NOWHERE: Elsewhere = { gained: () => false, had: () => false };

/** Compares the code that left one file with that file's earlier versions. */
export class ReversionSearch {
  readonly #source: Outline;
  readonly #homes: Outline[];
  readonly #versions: Outline[];
  readonly #stepHunks: Region[][];
  /** The steps of whose work the moved code has something, so that it was copied after them. */
  readonly #surviving: boolean[];

  /** `earlier` has the newest first. */
  constructor(
    readonly trace: Trace,
    earlier: readonly Outline[],
    readonly elsewhere: Elsewhere,
  ) {
    this.#source = Outline.of(trace.ancestor);
    this.#homes = homesOf(trace);
    const versions = [this.#source, ...earlier];
    this.#versions = versions;
    this.#stepHunks = earlier.map((old, step) => diffStrings(old.lines, versions[step].lines));
    this.#surviving = this.#stepHunks.map((hunks, step) => hunks.some((hunk) => this.#survives(step, hunk)));
  }

  /** In the order of their targets' lines. The newest version that has a passage speaks for it. */
  find(): Reversion[] {
    const found: Reversion[] = [];
    for (let version = 1; version < this.#versions.length; version++) {
      for (const hunk of diffStrings(this.#versions[version].lines, this.#source.lines)) {
        const place = this.#placeOf(version, hunk);
        const isKnown = ({ target, start, end }: Reversion): boolean =>
          target === place?.target && start < place.end && place.start < end;
        if (!place || found.some(isKnown)) continue;
        const steps = this.#stepsThrough(version, hunk);
        // Lines that are merely absent may have been cut on purpose, unless all later work is absent too.
        const witnesses =
          hunk.aStart === hunk.aEnd
            ? this.#surviving.slice(0, version)
            : steps.map(({ step }) => this.#surviving[step]);
        if (steps.length > 0 && !witnesses.includes(true)) found.push({ ...place, steps });
      }
    }
    return found.sort((a, b) => (a.target === b.target ? a.start - b.start : a.target.path < b.target.path ? -1 : 1));
  }

  /** Whether moved code has a line that a hunk brought or, if it only removed some, the two that it made neighbours. */
  #survives(step: number, { bStart, bEnd }: Region): boolean {
    const [{ lines }, old] = [this.#versions[step], this.#versions[step + 1]];
    const signs =
      bStart < bEnd ? lines.slice(bStart, bEnd).map((line) => [line]) : [[lines[bStart - 1], lines[bStart]]];
    return signs.some((sign) => old.find(sign).length === 0 && this.#wasMoved(sign));
  }

  #wasMoved(passage: readonly string[]): boolean {
    return this.#source.find(passage).some((place) => {
      const target = this.#targetAt(place);
      return target !== undefined && Outline.of(target.text).find(passage).length > 0;
    });
  }

  /** The other file to which a line of the source went. */
  #targetAt(place: number): Target | undefined {
    const target = this.trace.runs.at(this.#source.numbers[place])?.target;
    return target?.path === this.trace.file.path ? undefined : target;
  }

  /** Whether the mover lacks what a hunk brought. */
  #isMissing({ aStart, aEnd, bStart, bEnd }: Region): boolean {
    const { lines, numbers } = this.#source;
    const gone = numbers.slice(bStart, bEnd).filter((_, at) => !isKept(this.#source, this.#homes, lines[bStart + at]));
    if (aStart < aEnd) return bStart === bEnd || gone.length > 0;
    return (
      2 * gone.filter((number) => this.trace.runs.isLost(number) && !this.elsewhere.gained(number)).length >
      bEnd - bStart
    );
  }

  /** Where moved code has the old side of a hunk, among the lines that were around it. */
  #placeOf(version: number, hunk: Region): Omit<Reversion, "steps"> | undefined {
    const { aStart, aEnd, bStart, bEnd } = hunk;
    const targets = new Set([bStart - 1, bStart, bEnd].map((place) => this.#targetAt(place)));
    targets.delete(undefined);
    if (targets.size === 0 || !this.#isMissing(hunk)) return undefined;
    const old = this.#versions[version];
    const passage = old.lines.slice(aStart, aEnd);
    if (keepsTheText(passage, this.#source.lines.slice(bStart, bEnd))) return undefined;
    for (const target of targets as Set<Target>) {
      const there = Outline.of(target.text);
      if (passage.length > 0) {
        const start = there.find(passage).find((place) => this.#fits(old, hunk, target, place));
        if (start !== undefined)
          return { target, start: there.numbers[start], end: there.numbers[start + passage.length - 1] + 1 };
        continue;
      }
      const gaps = [
        ...there.placesOf(old.lines[aStart - 1]).map((place) => place + 1),
        ...there.placesOf(old.lines[aEnd]),
      ];
      for (const gap of gaps) {
        const [first, last] = [Math.max(gap - 1, 0), Math.min(gap, there.lines.length - 1)].map(
          (place) => there.numbers[place],
        );
        const isEmpty = first === last || target.text.wordsIn(first + 1, last) === 0;
        if (isEmpty && this.#fits(old, hunk, target, gap)) return { target, start: first, end: last + 1 };
      }
    }
    return undefined;
  }

  /** Whether a place in a target has enough of the lines around a hunk, and can have them from nowhere but the past. */
  #fits(old: Outline, { aStart, aEnd }: Region, { text, before }: Target, start: number): boolean {
    const there = Outline.of(text);
    const above = alikeFrom(old, aStart - 1, there, start - 1, -1);
    const below = alikeFrom(old, aEnd, there, start + aEnd - aStart, 1);
    const isGap = aStart === aEnd;
    if (above.score + below.score < (isGap ? NEEDED.aroundNothing : NEEDED.aroundOldLines)) return false;
    if (isGap && above.score * below.score === 0) return false;
    const passage = old.lines.slice(aStart - above.lines, aEnd + below.lines);
    if (this.elsewhere.had(passage) || (before && Outline.of(before).find(passage).length > 0)) return false;
    // The lines beside a gap at the end of a file are in the source too.
    return this.#source.find(passage).length <= (isGap && above.lines * below.lines === 0 ? 1 : 0);
  }

  /** The steps that changed the old side of a hunk into the new, oldest first. */
  #stepsThrough(version: number, { aStart, aEnd }: Region): Reversion["steps"] {
    const steps: Reversion["steps"] = [];
    let [start, end] = [aStart, aEnd];
    for (let step = version - 1; step >= 0; step--) {
      const hunks = this.#stepHunks[step];
      const touching = hunks.filter((hunk) => hunk.aStart <= end && start <= hunk.aEnd);
      const shiftAfter = (hunk: Region | undefined): number => (hunk ? hunk.bEnd - hunk.aEnd : 0);
      const shift = shiftAfter(hunks.findLast((hunk) => hunk.aEnd < start));
      [start, end] = [Math.min(start, touching[0]?.aStart ?? start), Math.max(end, touching.at(-1)?.aEnd ?? end)];
      if (touching.length > 0)
        steps.push({ step, ended: this.#versions[step + 1].lines.slice(Math.max(start - 1, 0), end + 1) });
      [start, end] = [start + shift, end + (touching.length > 0 ? shiftAfter(touching.at(-1)) : shift)];
    }
    return steps;
  }
}
