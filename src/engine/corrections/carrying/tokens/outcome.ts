import type { Target } from "../../../lineage/runs/matches.js";
import type { Runs } from "../../../lineage/runs/runs.js";
import { JUMPS } from "../../../syntax/languages.js";
import type { Fault, Syntax } from "../../../syntax/syntax.js";
import { Alignment, NONE } from "./alignment.js";

/** The editor's tokens from `bStart` to `bEnd`, in place of the mover's from `start` to `end`. */
export interface Substitution {
  start: number;
  end: number;
  bStart: number;
  bEnd: number;
}

const ERROR = new Set(["ERROR"]);

/** A merged text, parsed again and held against the two versions that it was made of. */
export class Outcome<Edit extends Substitution> {
  /** From the editor's version and the mover's to the result. */
  readonly fromEdited: Alignment;
  readonly fromMoved: Alignment;
  /** For each edit, its first token in the result. */
  readonly #starts: number[] = [];
  /** The first token that is not the one which was written. */
  #misread: number | undefined;

  constructor(
    readonly moves: Alignment,
    readonly edits: Alignment,
    readonly made: readonly Edit[],
    readonly result: Syntax,
    /** Marks the editor's tokens in and right after those edits that are not made here. */
    unapplied: Uint8Array,
  ) {
    const [moved, edited] = [moves.b, edits.b];
    [this.fromEdited, this.fromMoved] = [new Alignment(edited, result), new Alignment(moved, result)];
    let at = 0;
    const expect = (key: string, ours: number, theirs: number): void => {
      if (this.#misread === undefined && result.tokens[at]?.key !== key) this.#misread = at;
      if (this.#misread === undefined && ours !== NONE) this.fromEdited.link(ours, at);
      if (this.#misread === undefined && theirs !== NONE) this.fromMoved.link(theirs, at);
      at++;
    };
    let token = 0;
    for (const edit of [...made, undefined]) {
      for (; token < (edit?.start ?? moved.tokens.length); token++) {
        const ours = edits.forward[moves.backward[token]] ?? NONE;
        expect(moved.tokens[token].key, unapplied[ours] ? NONE : ours, token);
      }
      if (!edit) break;
      this.#starts.push(at);
      for (let own = edit.bStart; own < edit.bEnd; own++) {
        const theirs = moves.forward[edits.backward[own]] ?? NONE;
        expect(edited.tokens[own].key, own, theirs >= edit.start && theirs < edit.end ? theirs : NONE);
      }
      token = edit.end;
    }
  }

  /** The edit that is nearest to one of the result's tokens. */
  editAt(token: number): Edit {
    const distances = this.made.map(({ bStart, bEnd }, at) =>
      Math.max(0, this.#starts[at] - token, token - (this.#starts[at] + bEnd - bStart)),
    );
    return this.made[distances.reduce((best, distance, at) => (distance < distances[best] ? at : best), 0)];
  }

  /**
   * The edits that broke the text: it has other tokens than were written, a fault that neither side had, or a token in
   * a place that neither side gave it. With `trustsErrors`, what a side's parser could not read is taken to be right.
   * With `isTranslated`, the editor wrote in another language, so its faults excuse none.
   */
  breakers({ trustsErrors, isTranslated }: { trustsErrors: boolean; isTranslated: boolean }): Edit[] {
    const { result, fromEdited, fromMoved, moves, edits } = this;
    if (this.#misread !== undefined) return [this.editAt(this.#misread)];
    const fault = this.#newFault(isTranslated);
    if (fault !== undefined) return [this.editAt(fault)];
    const misplaced = new Set<Edit>();
    for (const [at, { role, text }] of result.tokens.entries()) {
      if (role === "" || text === "") continue;
      const [ours, theirs] = [fromEdited.backward[at], fromMoved.backward[at]];
      const [isOurs, isTheirs] = [
        ours !== NONE && (fromEdited.keepsPlace(ours) || fromEdited.followsNewStatements(ours)),
        theirs !== NONE && (fromMoved.keepsPlace(theirs) || fromMoved.followsNewStatements(theirs)),
      ];
      // A token that both sides have may leave the place that one gave it only if that side left it where it was.
      const fits =
        (isOurs && (isTheirs || theirs === NONE || moves.keepsPlace(moves.backward[theirs]))) ||
        (isTheirs && (ours === NONE || edits.keepsPlace(edits.backward[ours])));
      const isUnread = (syntax: Syntax, token: number): boolean =>
        token !== NONE && syntax.around(token, ERROR) !== undefined;
      if (!fits && !(trustsErrors && (isUnread(edits.b, ours) || isUnread(moves.b, theirs))))
        misplaced.add(this.editAt(at));
    }
    return [...misplaced];
  }

  #newFault(isTranslated: boolean): number | undefined {
    const { result, moves, edits } = this;
    for (const name of new Set(result.faults.map((fault) => fault.name))) {
      const of = ({ faults }: Syntax): Fault[] => faults.filter((fault) => fault.name === name);
      const excused = isTranslated && name === undefined ? 0 : Math.max(0, of(edits.b).length - of(edits.a).length);
      if (of(result).length <= of(moves.b).length + excused) continue;
      const places = of(result).map(({ line }) => result.firstOn(line));
      const distance = (place: number): number => Math.abs(this.#starts[this.made.indexOf(this.editAt(place))] - place);
      return places.reduce((best, place) => (distance(place) < distance(best) ? place : best));
    }
    return undefined;
  }

  /** The edits with a new `return` or `break` that would leave another function or loop than it was written in. */
  strayJumps(runs: Runs, target: Target): Edit[] {
    const { result, fromEdited, edits } = this;
    const { a: ancestor, b: edited } = edits;
    const leavesAnother = (jump: number): boolean => {
      const { key, kind } = edited.tokens[jump];
      const leaves = kind === "mark" && edits.backward[jump] === NONE && JUMPS.get(key);
      const types = leaves && edited.language?.[leaves];
      const own = types && edited.around(jump, types);
      if (!own) return false;
      const home = result.around(fromEdited.forward[jump], types);
      if (!home) return true;
      const staysWith: boolean[] = [];
      for (let at = own.first; at < own.end; at++) {
        const line = ancestor.tokens[edits.backward[at]]?.line;
        if (edited.tokens[at].kind !== "name" || line === undefined) continue;
        const [place, run] = [fromEdited.forward[at], runs.isLost(line) ? undefined : runs.at(line)];
        const isWithin = place >= home.first && place < home.end;
        // Its name, or the first in its heading, says that it is the same one.
        if (staysWith.length === 0 && isWithin && (run?.target ?? target) === target) return false;
        staysWith.push(!run || (run.target === target && (place === NONE || isWithin)));
      }
      return staysWith.includes(false);
    };
    return this.made.filter(({ bStart, bEnd }) =>
      Array.from({ length: bEnd - bStart }, (_, at) => bStart + at).some(leavesAnother),
    );
  }
}
