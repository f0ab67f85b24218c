import { STATEMENT, type Syntax } from "../../../syntax/syntax.js";

import { indentOf, widthOf } from "../../../words/text.js";
import { type Alignment, NONE } from "./alignment.js";
import { textOf } from "./gaps.js";
import type { Habits } from "./habits.js";
import { Joints, type PlacedEdit } from "./joints.js";

/** New text for some of the mover's. */
export interface Patch<Edit> {
  edit: Edit;
  from: number;
  to: number;
  text: string;
}

/** Where a token was written. */
interface Spot {
  indent: string;
  column: number;
  startsLine: boolean;
}

/** Writes the editor's edits into the mover's text, in the mover's layout. */
export class Writer<Edit extends PlacedEdit> {
  readonly patches: Patch<Edit>[] = [];
  readonly #ancestor: Syntax;
  readonly #moved: Syntax;
  readonly #edited: Syntax;
  /** By the editor's token. */
  readonly #spots = new Map<number, Spot>();
  /** The mover's lines around the one being written, outermost first, with their indentation then and now. */
  readonly #stairs: [before: string, after: string][] = [];
  #indent = "";
  #column = 0;

  /** `placed` are in the mover's order, and share no gap. */
  constructor(
    readonly moves: Alignment,
    readonly edits: Alignment,
    readonly habits: Habits,
    placed: readonly Edit[],
  ) {
    [this.#ancestor, this.#moved, this.#edited] = [moves.a, moves.b, edits.b];
    const { tokens } = this.#moved;
    for (let at = 0, next = 0; at < tokens.length; at++) {
      const edit = placed[next];
      const from = tokens[at - 1]?.end ?? 0;
      if (edit?.start === at) {
        this.patches.push({ edit, from, to: tokens[edit.end].start, text: this.#write(edit) });
        [at, next] = [edit.end, next + 1];
      } else {
        const gap = this.#moved.gap(at);
        const text = next > 0 ? this.#shifted(gap, at) : gap;
        if (text !== gap) this.patches.push({ edit: placed[next - 1], from, to: tokens[at].start, text });
        this.#advance(text, this.#editorsOf(at), at);
      }
      this.#column += tokens[at].text.length;
    }
  }

  get text(): string {
    const { text } = this.#moved;
    const parts = this.patches.map((patch, at) => text.slice(this.patches[at - 1]?.to ?? 0, patch.from) + patch.text);
    return parts.join("") + text.slice(this.patches.at(-1)?.to ?? 0);
  }

  #editorsOf(moved: number): number {
    return this.edits.forward[this.moves.backward[moved]] ?? NONE;
  }

  /** Everything from the mover's token before an edit to the one after it. */
  #write(edit: Edit): string {
    const edited = this.#edited;
    const joints = new Joints(this.moves, this.edits, this.habits, edit).all;
    let written = "";
    for (const [index, joint] of joints.entries()) {
      const at = edit.bStart + index;
      const isLast = at === edit.bEnd;
      const own = isLast && !edit.keepsAfter ? this.#editorsOf(edit.end) : at;
      const theirs = isLast ? edit.end : index === 0 && edit.start < edit.end ? edit.start : NONE;
      const plain = textOf(joint);
      const gap = joint.isEditors ? this.#reindented(plain, at, edit) : isLast ? this.#shifted(plain, edit.end) : plain;
      this.#advance(gap, own, theirs);
      const token = isLast ? "" : edit.isVerbatim ? edited.tokens[at].text : this.habits.spelling(edited.tokens[at]);
      this.#column += token.length;
      written += gap + token;
    }
    return written;
  }

  /** A gap of the editor's, with the indentation that the line's siblings or its parent now have. */
  #reindented(gap: string, at: number, edit: Edit): string {
    const edited = this.#edited;
    const { kind, text } = edited.tokens[at];
    const isFirst = this.#column === 0 && text !== "";
    if (kind === "pinned" || !(gap.includes("\n") || isFirst)) return gap;
    const reindent = this.#likeSibling(at) ?? this.#likeLineAbove(at, edit);
    const lines = gap.split("\n");
    const isFilled = (line: string, index: number): boolean =>
      (index > 0 || isFirst) && (index === lines.length - 1 ? text !== "" : /\S/.test(line));
    return lines.map((line, index) => (isFilled(line, index) ? line.replace(/^[ \t]*/, reindent) : line)).join("\n");
  }

  /** A token that lines up with the one before it in its node still does, even with one behind YAML's dash. */
  #likeSibling(at: number): ((indent: string) => string) | undefined {
    const edited = this.#edited;
    const { anchor } = edited.tokens[at];
    const [own, spot] = [edited.lineBefore(at), this.#spots.get(anchor)];
    if (!spot || edited.lineBefore(anchor).length !== own.length) return undefined;
    if (spot.startsLine) return this.habits.reindenter([own, spot.indent]);
    return edited.startsLine(anchor) || spot.indent.includes("\t") ? undefined : () => " ".repeat(spot.column);
  }

  /** By the nearest line above that is no deeper. */
  #likeLineAbove(at: number, edit: Edit): (indent: string) => string {
    const edited = this.#edited;
    let widest = widthOf(edited.lineBefore(at));
    for (let line = edited.tokens[at].line - 1; line >= 0 && widest >= 0; line--) {
      const [first, end] = [edited.firstOn(line), edited.firstOn(line + 1)];
      if (first === end || edited.tokens[first].kind === "pinned") continue;
      const indent = indentOf(edited.lineBefore(first));
      if (widthOf(indent) > widest) continue;
      let known = first;
      while (known < end && !this.#spots.has(known)) known++;
      const spot = known < end ? this.#spots.get(known) : undefined;
      if (!spot) break;
      if (spot.startsLine || known > first) return this.habits.reindenter([indent, spot.indent]);
      widest = widthOf(indent) - 1;
    }
    // The lines above are not here, so the edit's own line, or the one beside it, shows the depth.
    const isBelow = edit.aStart < edit.aEnd || edit.keepsAfter || edit.start === 0;
    const [ours, theirs] = isBelow ? [edit.aStart, edit.start] : [edit.aStart - 1, edit.start - 1];
    return this.habits.reindenter([this.#ancestor.lineBefore(Math.max(ours, 0)), this.#moved.lineBefore(theirs)]);
  }

  /** A line that only the mover has follows the block that it is in, where the editor moved that in or out. */
  #shifted(gap: string, at: number): string {
    if (!gap.includes("\n")) return gap;
    const { kind, role, text } = this.#moved.tokens[at];
    const own = this.#editorsOf(at);
    if (kind === "pinned" || text === "" || (own !== NONE && this.#edited.startsLine(own))) return gap;
    const width = widthOf(this.#moved.lineBefore(at)) - Number(role === STATEMENT || kind === "text");
    const step = this.#stairs.findLast(([before]) => widthOf(before) <= width);
    if (!step || step[0] === step[1]) return gap;
    return gap.replace(/(?<=\n)[ \t]*(?![ \t]*\n)/g, (indent) =>
      indent.startsWith(step[0]) ? step[1] + indent.slice(step[0].length) : indent,
    );
  }

  #advance(gap: string, edited: number, moved: number): void {
    const lineStart = gap.lastIndexOf("\n") + 1;
    const startsLine = lineStart > 0 || this.#column === 0;
    if (startsLine) [this.#indent, this.#column] = [indentOf(gap.slice(lineStart)), 0];
    this.#column += gap.length - lineStart;
    if (edited !== NONE) this.#spots.set(edited, { indent: this.#indent, column: this.#column, startsLine });
    if (moved === NONE || !startsLine || !this.#moved.startsLine(moved) || this.#moved.tokens[moved].kind === "pinned")
      return;
    const before = indentOf(this.#moved.lineBefore(moved));
    const stairs = this.#stairs;
    while (stairs.length > 0 && widthOf(stairs[stairs.length - 1][0]) >= widthOf(before)) stairs.pop();
    stairs.push([before, this.#indent]);
  }
}
