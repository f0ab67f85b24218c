import type { Run } from "../../../lineage/runs/runs.js";
import type { SyntaxReader } from "../../../syntax/read-syntax.js";
import type { Region } from "../../../text/lines.js";
import { type Alignment, NONE } from "./alignment.js";
import { Habits } from "./habits.js";
import type { PlacedEdit } from "./joints.js";
import { Outcome, type Substitution } from "./outcome.js";
import { type Placement, Placer } from "./placement.js";
import type { EditorsTokens, TokenEdit } from "./token-edits.js";
import { type Patch, Writer } from "./writer.js";

/** One of the editor's edits to lines. */
export interface Piece {
  edit: Region;
  run: Run | undefined;
  /** Set if git merges it unaided, this many lines further down. */
  gits?: { shift: number };
}

/** New lines, ending in LF, for some of the mover's. */
export interface MergedLines<P> {
  pieces: P[];
  start: number;
  end: number;
  lines: string[];
}

export type Owned<P> = Substitution & { pieces: P[] };

/** How much of the editor's layout an edit keeps, from none to that of its whole statements. Each is tried in turn. */
const [TOKENS, LINES, _STATEMENTS, FAILED] = [0, 1, 2, 3];
/** Each try parses the result again. */
const MAX_REPARSED_BYTES = 4 * 1024 * 1024;
const MAX_TRIES = 100;

/** Merges the editor's edits into one of the mover's files by tokens, and keeps those that leave it sound. */
export class TokenMerger<P extends Piece> {
  /** It reached the bound on its tries, and failed every piece. */
  gaveUp = false;
  readonly habits: Habits;
  readonly #placer: Placer;
  readonly #edits: TokenEdit<P>[];
  /** Pieces of mere layout, which give way wherever the mover changed more. */
  readonly #yielding = new Set<P>();
  /** Pieces that the mover has made too. */
  readonly #made = new Set<P>();
  readonly #efforts = new Map<P, number>();

  constructor(
    readonly moves: Alignment,
    readonly editors: EditorsTokens,
    readonly pieces: readonly P[],
    readonly read: SyntaxReader,
  ) {
    this.habits = new Habits(moves);
    this.#placer = new Placer(moves, editors.b);
    this.#edits = editors.editsOf(pieces);
    for (const edit of this.#edits) if (this.#placer.meetsNewBlock(edit)) this.fail(edit.pieces);
  }

  get failed(): P[] {
    return this.pieces.filter((piece) => this.#efforts.get(piece) === FAILED);
  }

  fail(pieces: readonly P[]): void {
    for (const piece of pieces) this.#efforts.set(piece, FAILED);
  }

  /** Whether the mover changed nothing but layout in a piece's lines, and in the tokens beside them. */
  isUntouched({ edit }: P): boolean {
    const { aStart, aEnd } = this.editors.spanOf(edit);
    return this.#placer.isIntact(Math.max(0, aStart - 1), aEnd + 1);
  }

  /** Whether the mover changed nothing but layout in these lines of the ancestor. */
  isIntact({ aStart, aEnd }: Pick<Region, "aStart" | "aEnd">): boolean {
    return this.#placer.isIntact(this.editors.a.firstOn(aStart), this.editors.a.firstOn(aEnd));
  }

  /** Whether a piece is mere layout, which from now on gives way, or the mover has made all its changes too. */
  mayYield(piece: P): boolean {
    if (this.editors.saysNothing(piece.edit)) this.#yielding.add(piece);
    else if (this.#placer.hasEditorsTokens(this.editors.spanAround(piece.edit))) this.#made.add(piece);
    if (this.#yielding.has(piece) || this.#made.has(piece)) return true;
    return this.#edits.every((edit) => !edit.pieces.includes(piece) || this.#placer.place(edit, piece.run) === "made");
  }

  /** A text that was merged in some way, for checking. Undefined if it cannot be parsed within the bounds. */
  outcomeOf<Edit extends Substitution>(text: string, made: readonly Edit[]): Outcome<Edit> | undefined {
    const { editors } = this;
    const result = this.read(text);
    const applied = new Set(this.pieces.flatMap((piece) => (this.#efforts.get(piece) === FAILED ? [] : piece.edit)));
    const unapplied = new Uint8Array(editors.b.tokens.length);
    for (const edit of editors.edits)
      if (!applied.has(edit)) unapplied.fill(1, editors.spanOf(edit).bStart, editors.spanOf(edit).bEnd + 1);
    return result && new Outcome(this.moves, editors, made, result, unapplied);
  }

  /**
   * The lines for every piece that does not fail. `broken` says which edits of an outcome to write in another way, and
   * `refused` is then asked for the pieces that no way of writing would help.
   */
  merge(
    broken: (outcome: Outcome<Owned<P>>) => Owned<P>[],
    refused: (outcome: Outcome<Owned<P>> | undefined, merged: readonly MergedLines<P>[]) => P[],
  ): MergedLines<P>[] {
    const tries = Math.min(MAX_TRIES, MAX_REPARSED_BYTES / this.moves.b.text.length);
    for (let tried = 0; tried < tries; tried++) {
      const placed = this.#place();
      const writer = new Writer(this.moves, this.editors, this.habits, placed);
      const outcome = placed.length > 0 ? this.outcomeOf(writer.text, placed) : undefined;
      const culprits = outcome ? broken(outcome) : placed;
      const raised = new Map(
        culprits.flatMap(({ pieces }) => pieces.map((each) => [each, this.#effortOf(pieces) + 1])),
      );
      for (const [piece, effort] of raised) this.#efforts.set(piece, effort);
      if (culprits.length > 0) continue;
      const merged = this.#linesOf(writer.patches);
      const failing = refused(outcome, merged);
      if (failing.length === 0) return merged;
      this.fail(failing);
    }
    this.gaveUp = true;
    this.fail(this.pieces);
    return [];
  }

  #effortOf(pieces: readonly P[]): number {
    return pieces.reduce((most, piece) => Math.max(most, this.#efforts.get(piece) ?? TOKENS), TOKENS);
  }

  #placeOf(edit: TokenEdit<P>): Placement | "made" | undefined {
    const [{ edit: lines, gits }] = edit.pieces;
    const place = this.#placer.place(edit, edit.pieces.find((piece) => piece.run)?.run);
    // Blank lines are no tokens, so git can tell apart two insertions that have the same place among those.
    return (
      place ?? (gits && lines.aStart === lines.aEnd ? this.#placer.placeOn(edit, lines.aStart + gits.shift) : undefined)
    );
  }

  /** Places what can be placed, and fails the rest. */
  #place(): (PlacedEdit & { pieces: P[] })[] {
    for (;;) {
      const placed: (PlacedEdit & { pieces: P[] })[] = [];
      const failing: P[] = [];
      for (const edit of this.#widened()) {
        const effort = this.#effortOf(edit.pieces);
        if (effort === TOKENS && edit.pieces.every((piece) => this.#made.has(piece))) continue;
        const place = effort === FAILED ? undefined : this.#placeOf(edit);
        if (!place && effort === TOKENS && edit.pieces.every((piece) => this.#yielding.has(piece))) continue;
        if (!place) failing.push(...edit.pieces);
        else if (place !== "made") placed.push({ ...edit, ...place, isVerbatim: effort > TOKENS });
      }
      placed.sort((a, b) => a.start - b.start);
      for (const [at, edit] of placed.entries()) if (placed[at - 1]?.end >= edit.start) failing.push(...edit.pieces);
      if (failing.every((piece) => this.#efforts.get(piece) === FAILED)) return placed;
      this.fail(failing);
    }
  }

  /** The edits, each grown to the lines or the statements that its effort asks for, with any others that lie there. */
  #widened(): TokenEdit<P>[] {
    const { editors } = this;
    const grown = this.#edits.map((edit): TokenEdit<P> => {
      const effort = this.#effortOf(edit.pieces);
      if (effort === TOKENS || effort === FAILED) return { ...edit };
      const [first, last] = [edit.pieces[0], edit.pieces[edit.pieces.length - 1]].map((each) =>
        editors.spanOf(each.edit),
      );
      const lines = { aStart: first.aStart, aEnd: last.aEnd, bStart: first.bStart, bEnd: last.bEnd };
      return { ...(effort === LINES ? lines : this.#statementsAround(lines)), pieces: edit.pieces };
    });
    const joined: TokenEdit<P>[] = [];
    for (const edit of grown.sort((a, b) => a.aStart - b.aStart || a.bStart - b.bStart)) {
      const last = joined.at(-1);
      if (!last || edit.aStart > last.aEnd || edit.bStart > last.bEnd) joined.push(edit);
      else {
        [last.aEnd, last.bEnd] = [Math.max(last.aEnd, edit.aEnd), Math.max(last.bEnd, edit.bEnd)];
        last.pieces = [...new Set([...last.pieces, ...edit.pieces])];
      }
    }
    return joined;
  }

  /** Never as far as an edit that goes to another file. */
  #statementsAround(lines: Region): Region {
    const { editors } = this;
    const { forward } = editors;
    const last = forward.length - 1;
    const [first, end] =
      lines.aStart < lines.aEnd ? [lines.aStart, lines.aEnd] : [Math.max(0, lines.aStart - 1), lines.aEnd];
    let [aStart, aEnd] = editors.a.statementsAround(Math.min(first, last), Math.min(end, last));
    while (aStart < lines.aStart && aStart > 0 && forward[aStart] === NONE) aStart--;
    while (aEnd > lines.aEnd && aEnd < last && forward[aEnd - 1] === NONE) aEnd++;
    const bStart = aStart < lines.aStart ? Math.max(0, forward[aStart]) : lines.bStart;
    const bEnd = aEnd <= lines.aEnd ? lines.bEnd : forward[aEnd - 1] === NONE ? forward[last] : forward[aEnd - 1] + 1;
    const own = new Set(this.pieces.map(({ edit }) => edit));
    const isForeign = (edit: Region): boolean =>
      !own.has(edit) && editors.spanOf(edit).aStart < aEnd && aStart < editors.spanOf(edit).aEnd;
    return editors.edits.some(isForeign) ? lines : { aStart, aEnd: Math.max(aEnd, lines.aEnd), bStart, bEnd };
  }

  /** The patches as whole lines. Those that share a line, or a piece, are one. */
  #linesOf(patches: readonly Patch<{ pieces: P[] }>[]): MergedLines<P>[] {
    const { text } = this.moves.b;
    const groups: { pieces: Set<P>; from: number; to: number; reach: number; text: string }[] = [];
    for (const patch of patches) {
      const old = text.slice(patch.from, patch.to);
      let shared = 0;
      while (shared < old.length && old[shared] === patch.text[shared]) shared++;
      const kept = old.slice(0, shared).lastIndexOf("\n") + 1;
      const from = patch.from + kept;
      const lineStart = from > 0 ? text.lastIndexOf("\n", from - 1) + 1 : 0;
      const last = groups.at(-1);
      if (
        !last ||
        (lineStart >= last.reach && lineStart >= last.to && !patch.edit.pieces.some((each) => last.pieces.has(each)))
      )
        groups.push({ pieces: new Set(), from: lineStart, to: lineStart, reach: 0, text: "" });
      const group = groups[groups.length - 1];
      for (const piece of patch.edit.pieces) group.pieces.add(piece);
      group.text += text.slice(group.to, from) + patch.text.slice(kept);
      [group.to, group.reach] = [patch.to, patch.to + Number(patch.to > 0 && text[patch.to - 1] !== "\n")];
    }
    const split = (some: string): string[] => some.match(/[^\n]*\n|[^\n]+$/g) ?? [];
    let [line, counted] = [0, 0];
    const merged = groups.map((group): MergedLines<P> => {
      const stop = text.indexOf("\n", group.to) + 1 || text.length;
      const [old, lines] = [split(text.slice(group.from, stop)), split(group.text + text.slice(group.to, stop))];
      line += split(text.slice(counted, group.from)).length;
      counted = group.from;
      let [above, below] = [0, 0];
      const most = Math.min(old.length, lines.length);
      while (below < most && old[old.length - 1 - below] === lines[lines.length - 1 - below]) below++;
      while (above < most - below && old[above] === lines[above]) above++;
      const pieces = this.pieces.filter((piece) => group.pieces.has(piece));
      return {
        pieces,
        start: line + above,
        end: line + old.length - below,
        lines: lines.slice(above, lines.length - below),
      };
    });
    const written = new Set(merged.flatMap(({ pieces }) => pieces));
    const idle = this.pieces.filter((piece) => !written.has(piece) && this.#efforts.get(piece) !== FAILED);
    return [
      ...merged,
      ...idle.map((piece) => {
        const token = this.moves.forward[this.editors.spanOf(piece.edit).aStart];
        const start = this.moves.b.tokens[token]?.line ?? piece.run?.bStart ?? 0;
        return { pieces: [piece], start, end: start, lines: [] };
      }),
    ];
  }
}
