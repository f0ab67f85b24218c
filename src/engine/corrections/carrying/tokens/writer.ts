import { STATEMENT, type Syntax } from "../../../syntax/syntax.js";
import type { Region } from "../../../text/lines.js";
import { indentOf, widthOf } from "../../../words/text.js";
import { type Alignment, NONE } from "./alignment.js";
import { breaksIn, type Gap, gapOf, mergeGaps, textOf } from "./gaps.js";
import type { Habits } from "./habits.js";
import type { Placement } from "./placement.js";

/** The editor's tokens (`b`) in place of the ancestor's (`a`), and so of the mover's. */
export interface PlacedEdit extends Region, Placement {
  /** It keeps the editor's layout, but for its indentation. */
  isVerbatim: boolean;
}

/** New text for some of the mover's. */
export interface Patch<Edit> {
  edit: Edit;
  from: number;
  to: number;
  text: string;
}

type Joint = Gap & { isEditors: boolean };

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
    const joints = this.#jointsOf(edit);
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

  /** The gap before each of an edit's tokens, and the one after them. */
  #jointsOf(edit: Edit): Joint[] {
    const { aStart, aEnd, bStart, bEnd, start, end, isVerbatim } = edit;
    const [ancestor, moved, edited] = [this.#ancestor, this.#moved, this.#edited];
    const own = Array.from({ length: bEnd - bStart + 1 }, (_, at) => gapOf(edited.gap(bStart + at)));
    const joints = own.map((gap, at): Joint => {
      const separator = isVerbatim ? gap.separator : this.habits.separator(edited, bStart + at, gap.separator);
      return { ...gap, separator, isEditors: true };
    });
    const last = own.length - 1;
    const merged = (a: number, m: number, at: number): Joint => {
      const joint = mergeGaps(gapOf(ancestor.gap(a)), gapOf(moved.gap(m)), own[at]);
      const isOwn = own[at].separator !== gapOf(ancestor.gap(a)).separator;
      return isOwn ? { ...joint, separator: joints[at].separator } : joint;
    };
    const [leading, trailing] = [merged(aStart, start, 0), merged(aEnd, end, last)];
    // Where the mover has another neighbour, the lines between are the mover's.
    const theirs = gapOf(moved.gap(end));
    if (!edit.keepsAfter)
      Object.assign(trailing, { spacing: theirs.spacing, openers: theirs.openers, isEditors: false });
    if (!edit.keepsBefore) {
      const { spacing, separator, closers } = gapOf(moved.gap(start));
      const indent = leading.spacing.slice(breaksIn(leading.spacing).length);
      if (breaksIn(spacing) !== "" || start === 0) leading.spacing = breaksIn(spacing) + indent;
      Object.assign(leading, { separator, closers });
    }

    if (last === 0)
      return [
        aStart < aEnd
          ? this.#afterRemoval(edit, leading, trailing)
          : edit.keepsAfter
            ? edit.keepsBefore
              ? trailing
              : leading
            : trailing,
      ];
    const isAlike = (at: number): boolean => edited.tokens[bStart + at].role === ancestor.tokens[aStart].role;
    if (aStart < aEnd) {
      joints[0] = isVerbatim ? { ...leading, openers: own[0].openers } : leading;
      joints[last] = isVerbatim
        ? { ...trailing, closers: own[last].closers, separator: own[last].separator }
        : trailing;
    } else {
      // The mover's one gap becomes two. Its brackets stay with the tokens that they are around.
      const follows = edited.tokens[bStart].role === STATEMENT || own[0].separator !== "" || !edit.keepsBefore;
      const precedes = edited.tokens[bEnd].role === STATEMENT || own[last].separator !== "" || !edit.keepsAfter;
      const takesMovers = (at: number): boolean => !isVerbatim && isAlike(at) && edit.keepsBefore && edit.keepsAfter;
      if (takesMovers(0) || !edit.keepsBefore)
        joints[0] = { ...leading, isEditors: true, spacing: this.#withOwnIndent(leading, own[0]) };
      else if (!isVerbatim) joints[0] = this.#likeSibling(bStart, joints[0]);
      if (!isVerbatim && (isAlike(last) || !edit.keepsAfter) && edit.keepsBefore) joints[last] = { ...trailing };
      else if (!edit.keepsAfter) joints[last] = { ...trailing, separator: joints[last].separator };
      joints[0].closers = follows ? leading.closers : own[0].closers;
      joints[last].closers = follows ? own[last].closers : trailing.closers;
      joints[0].openers = precedes ? own[0].openers : leading.openers;
      joints[last].openers = precedes ? trailing.openers : own[last].openers;
      // What ended the statement before says nothing of how the new one ends.
      if (edited.tokens[bEnd].role === STATEMENT || edited.tokens[bStart].role === STATEMENT)
        joints[last].separator = isVerbatim
          ? own[last].separator
          : this.habits.separator(edited, bEnd, own[last].separator);
    }
    return this.#aroundComments(edit, own, joints);
  }

  #withOwnIndent({ spacing }: Gap, own: Gap): string {
    const isBroken = breaksIn(spacing) !== "" || (spacing === "" && this.#column === 0);
    return isBroken ? breaksIn(spacing) + own.spacing.slice(breaksIn(own.spacing).length) : spacing;
  }

  /** A new last item of a list is spaced as the mover has the item before. */
  #likeSibling(at: number, joint: Joint): Joint {
    const edited = this.#edited;
    const { anchor, role } = edited.tokens[at];
    const theirs = this.moves.forward[this.edits.backward[anchor]] ?? NONE;
    if (theirs === NONE || edited.tokens[anchor].role !== role || edited.gap(anchor) !== edited.gap(at)) return joint;
    const { spacing } = gapOf(this.#moved.gap(theirs));
    return breaksIn(spacing) === "" && role !== STATEMENT ? { ...joint, spacing } : joint;
  }

  /** Of the two gaps around removed tokens, the one that the editor kept. */
  #afterRemoval(
    { aStart, aEnd, bStart, start, keepsBefore, keepsAfter }: Edit,
    leading: Joint,
    trailing: Joint,
  ): Joint {
    const [before, after, own] = [this.#ancestor.gap(aStart), this.#ancestor.gap(aEnd), this.#edited.gap(bStart)];
    const marks = { closers: leading.closers, openers: trailing.openers };
    if (own === "" && keepsBefore && keepsAfter && /^[([{]$/.test(this.#ancestor.tokens[aStart - 1]?.text))
      return { ...gapOf(own), isEditors: true };
    if (keepsBefore && keepsAfter && own === before && own !== after) return { ...leading, ...marks };
    const joint = { ...trailing, ...marks };
    const ends = this.#edited.tokens[bStart].role === STATEMENT || start === 0 || own !== after;
    if (ends) joint.separator = leading.separator;
    const indent = joint.spacing.slice(breaksIn(joint.spacing).length);
    const isTighter =
      breaksIn(leading.spacing) !== "" && breaksIn(leading.spacing).length < breaksIn(joint.spacing).length;
    if (start === 0 || (!keepsBefore && isTighter)) joint.spacing = breaksIn(leading.spacing) + indent;
    return joint;
  }

  /** A comment runs to the end of its line, so what ends the code goes before it, and what follows goes below it. */
  #aroundComments({ aEnd, bStart, bEnd, end, isVerbatim }: Edit, own: readonly Gap[], joints: Joint[]): Joint[] {
    const { tokens, language } = this.#edited;
    const last = joints.length - 1;
    if (!language) return joints;
    if (tokens[bStart].kind === "text" && breaksIn(joints[0].spacing) === "" && breaksIn(own[0].spacing) !== "")
      joints[0] = { ...joints[0], spacing: own[0].spacing, isEditors: true };
    if (tokens[bEnd - 1].kind !== "text") return joints;
    if (breaksIn(joints[last].spacing) === "" && breaksIn(own[last].spacing) !== "")
      joints[last] = { ...joints[last], spacing: own[last].spacing, isEditors: true };
    if (this.#ancestor.tokens[aEnd - 1]?.kind === "text") return joints;
    let first = last;
    while (first > 0 && tokens[bStart + first - 1].kind === "text") first--;
    if (!isVerbatim && (first > 0 || joints[0].closers === own[0].closers)) {
      const { closers, separator } = mergeGaps(
        gapOf(this.#ancestor.gap(aEnd)),
        gapOf(this.#moved.gap(end)),
        own[first],
      );
      if (this.#ancestor.tokens[aEnd].role === tokens[bEnd].role && !this.#edited.startsLine(bStart + first))
        Object.assign(joints[first], { closers, separator });
    }
    Object.assign(joints[last], { closers: own[last].closers, separator: own[last].separator });
    return joints;
  }

  /** A gap of the editor's, with the indentation that the line's siblings or its parent now have. */
  #reindented(gap: string, at: number, edit: Edit): string {
    const edited = this.#edited;
    const { kind, anchor, text } = edited.tokens[at];
    const isFirst = this.#column === 0 && text !== "";
    if (kind === "pinned" || !(gap.includes("\n") || isFirst)) return gap;
    const own = edited.lineBefore(at);
    const spot = this.#spots.get(anchor);
    const linesUp = spot && edited.lineBefore(anchor).length === own.length;
    const reindent =
      linesUp && spot.startsLine
        ? this.habits.reindenter([own, spot.indent])
        : linesUp && !edited.startsLine(anchor) && !spot.indent.includes("\t")
          ? () => " ".repeat(spot.column)
          : this.#reindenterFor(at, edit);
    const lines = gap.split("\n");
    const isFilled = (line: string, index: number): boolean =>
      (index > 0 || isFirst) && (index === lines.length - 1 ? text !== "" : /\S/.test(line));
    return lines.map((line, index) => (isFilled(line, index) ? line.replace(/^[ \t]*/, reindent) : line)).join("\n");
  }

  #reindenterFor(at: number, edit: Edit): (indent: string) => string {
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
