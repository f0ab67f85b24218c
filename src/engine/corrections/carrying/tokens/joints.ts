import { STATEMENT, type Syntax } from "../../../syntax/syntax.js";
import type { Region } from "../../../text/lines.js";
import { type Alignment, NONE } from "./alignment.js";
import { breaksIn, type Gap, gapOf, indentIn, type Joint, mergeGaps } from "./gaps.js";
import type { Habits } from "./habits.js";
import type { Placement } from "./placement.js";

/** The editor's tokens (`b`) in place of the ancestor's (`a`), and so of the mover's. */
export interface PlacedEdit extends Region, Placement {
  /** It keeps the editor's layout, but for its indentation. */
  isVerbatim: boolean;
}

/** The gap before each of an edit's tokens, and the one after them. These are guesses, which a parser then checks. */
export class Joints {
  readonly all: Joint[];
  readonly #ancestor: Syntax;
  readonly #moved: Syntax;
  readonly #edited: Syntax;
  /** As the editor wrote them. */
  readonly #own: Gap[];

  constructor(
    readonly moves: Alignment,
    readonly edits: Alignment,
    habits: Habits,
    readonly edit: PlacedEdit,
  ) {
    const { aStart, aEnd, bStart, bEnd, isVerbatim } = edit;
    [this.#ancestor, this.#moved, this.#edited] = [moves.a, moves.b, edits.b];
    this.#own = Array.from({ length: bEnd - bStart + 1 }, (_, at) => gapOf(edits.b.gap(bStart + at)));
    this.all = this.#own.map((gap, at) => {
      const separator = isVerbatim ? gap.separator : habits.separator(edits.b, bStart + at, gap.separator);
      return { ...gap, separator, isEditors: true };
    });
    const [leading, trailing] = [this.#leading(), this.#trailing()];
    if (bStart < bEnd) {
      if (aStart < aEnd) this.#aroundReplaced(leading, trailing);
      else this.#aroundAdded(leading, trailing);
      if (edits.b.language) this.#aroundComments();
    } else if (aStart < aEnd) this.all[0] = this.#afterRemoval(leading, trailing);
    else this.all[0] = edit.keepsAfter && !edit.keepsBefore ? leading : trailing;
  }

  #merged(ancestor: number, moved: number, at: number): Joint {
    const before = gapOf(this.#ancestor.gap(ancestor));
    const joint = mergeGaps(before, gapOf(this.#moved.gap(moved)), this.#own[at]);
    return this.#own[at].separator === before.separator ? joint : { ...joint, separator: this.all[at].separator };
  }

  /** Where the mover has another neighbour, all but the edit's own indentation is the mover's. */
  #leading(): Joint {
    const { aStart, start, keepsBefore } = this.edit;
    const joint = this.#merged(aStart, start, 0);
    if (keepsBefore) return joint;
    const { spacing, separator, closers } = gapOf(this.#moved.gap(start));
    const isBroken = breaksIn(spacing) !== "" || start === 0;
    return {
      ...joint,
      closers,
      separator,
      spacing: isBroken ? breaksIn(spacing) + indentIn(joint.spacing) : joint.spacing,
    };
  }

  #trailing(): Joint {
    const { aEnd, end, keepsAfter } = this.edit;
    const joint = this.#merged(aEnd, end, this.all.length - 1);
    const { spacing, openers } = gapOf(this.#moved.gap(end));
    return keepsAfter ? joint : { ...joint, spacing, openers, isEditors: false };
  }

  #aroundReplaced(leading: Joint, trailing: Joint): void {
    const last = this.all.length - 1;
    const [{ openers }, { closers, separator }] = [this.#own[0], this.#own[last]];
    this.all[0] = this.edit.isVerbatim ? { ...leading, openers } : leading;
    this.all[last] = this.edit.isVerbatim ? { ...trailing, closers, separator } : trailing;
  }

  /** The mover's one gap becomes two. Each takes its spacing if it joins the same kind of things. */
  #aroundAdded(leading: Joint, trailing: Joint): void {
    const { aStart, bStart, bEnd, start, keepsBefore, keepsAfter, isVerbatim } = this.edit;
    const { all } = this;
    const last = all.length - 1;
    const [first, final] = [this.#own[0], this.#own[last]];
    const [firstRole, nextRole] = [bStart, bEnd].map((at) => this.#edited.tokens[at].role);
    const { role } = this.#ancestor.tokens[aStart];
    const { separator } = all[last];

    if (!keepsBefore || (!isVerbatim && firstRole === role && keepsAfter)) {
      const isBroken = breaksIn(leading.spacing) !== "" || start === 0;
      const spacing = isBroken ? breaksIn(leading.spacing) + indentIn(first.spacing) : leading.spacing;
      all[0] = { ...leading, spacing, isEditors: true };
    } else if (!isVerbatim) all[0] = this.#likeSibling(all[0]);
    if (!isVerbatim && keepsBefore && (nextRole === role || !keepsAfter)) all[last] = { ...trailing };
    else if (!keepsAfter) all[last] = { ...trailing, separator };
    // What ended the statement before says nothing of how a new one ends.
    if (firstRole === STATEMENT || nextRole === STATEMENT) all[last].separator = separator;

    // The mover's brackets stay around their statement or item, which the new tokens may extend.
    const isAfterWhole = firstRole === STATEMENT || first.separator !== "" || !keepsBefore;
    const isBeforeWhole = nextRole === STATEMENT || final.separator !== "" || !keepsAfter;
    [all[0].closers, all[last].closers] = isAfterWhole
      ? [leading.closers, final.closers]
      : [first.closers, trailing.closers];
    [all[0].openers, all[last].openers] = isBeforeWhole
      ? [first.openers, trailing.openers]
      : [leading.openers, final.openers];
  }

  /** A new last item of a list is spaced as the mover has the item before. */
  #likeSibling(joint: Joint): Joint {
    const edited = this.#edited;
    const at = this.edit.bStart;
    const { anchor, role } = edited.tokens[at];
    const theirs = this.moves.forward[this.edits.backward[anchor]] ?? NONE;
    if (theirs === NONE || edited.tokens[anchor].role !== role || edited.gap(anchor) !== edited.gap(at)) return joint;
    const { spacing } = gapOf(this.#moved.gap(theirs));
    return breaksIn(spacing) === "" && role !== STATEMENT ? { ...joint, spacing } : joint;
  }

  /** Of the two gaps around removed tokens, the one that the editor kept. */
  #afterRemoval(leading: Joint, trailing: Joint): Joint {
    const { aStart, aEnd, bStart, start, keepsBefore, keepsAfter } = this.edit;
    const [before, after, own] = [this.#ancestor.gap(aStart), this.#ancestor.gap(aEnd), this.#edited.gap(bStart)];
    const brackets = { closers: leading.closers, openers: trailing.openers };
    if (keepsBefore && keepsAfter) {
      if (own === "" && /^[([{]$/.test(this.#ancestor.tokens[aStart - 1]?.text)) return this.all[0];
      if (own === before && own !== after) return { ...leading, ...brackets };
    }
    const joint = { ...trailing, ...brackets };
    if (this.#edited.tokens[bStart].role === STATEMENT || start === 0 || own !== after)
      joint.separator = leading.separator;
    const breaks = breaksIn(leading.spacing);
    const isTighter = breaks !== "" && breaks.length < breaksIn(joint.spacing).length;
    if (start === 0 || (!keepsBefore && isTighter)) joint.spacing = breaks + indentIn(joint.spacing);
    return joint;
  }

  /** A comment runs to the end of its line, so what ends the code goes before it, and what follows goes below it. */
  #aroundComments(): void {
    const { aEnd, bStart, bEnd, end, isVerbatim } = this.edit;
    const { all } = this;
    const [own, edited, ancestor] = [this.#own, this.#edited, this.#ancestor];
    const last = all.length - 1;
    const isComment = (at: number): boolean => edited.tokens[bStart + at].kind === "text";
    const keepBreak = (at: number): void => {
      if (breaksIn(all[at].spacing) === "" && breaksIn(own[at].spacing) !== "")
        all[at] = { ...all[at], spacing: own[at].spacing, isEditors: true };
    };
    if (isComment(0)) keepBreak(0);
    if (!isComment(last - 1)) return;
    keepBreak(last);
    if (ancestor.tokens[aEnd - 1]?.kind === "text") return;
    let first = last;
    while (first > 0 && isComment(first - 1)) first--;
    const endsSameCode = ancestor.tokens[aEnd].role === edited.tokens[bEnd].role && !edited.startsLine(bStart + first);
    if (!isVerbatim && endsSameCode && (first > 0 || all[0].closers === own[0].closers)) {
      const { closers, separator } = mergeGaps(gapOf(ancestor.gap(aEnd)), gapOf(this.#moved.gap(end)), own[first]);
      all[first] = { ...all[first], closers, separator };
    }
    all[last] = { ...all[last], closers: own[last].closers, separator: own[last].separator };
  }
}
