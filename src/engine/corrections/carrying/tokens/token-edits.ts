import { STATEMENT, type Syntax } from "../../../syntax/syntax.js";
import type { Region } from "../../../text/lines.js";
import { Alignment, bySpelling, diffTokens } from "./alignment.js";

/** What the editor did to some lines, in tokens. With none on either side, it changed the gap between two. */
export interface TokenEdit<Piece> extends Region {
  pieces: Piece[];
}

const sameTokens = (a: Syntax, b: Syntax, { aStart, aEnd, bStart, bEnd }: Region): boolean =>
  aEnd - aStart === bEnd - bStart &&
  a.tokens.slice(aStart, aEnd).every(({ key }, at) => key === b.tokens[bStart + at].key);

/** The editor's version against the ancestor. */
export class EditorsTokens extends Alignment {
  /** For each edit to lines, its tokens. */
  readonly #spans = new Map<Region, Region>();

  /** `edits` are all of the editor's edits to the lines of the file, in order. */
  constructor(
    ancestor: Syntax,
    edited: Syntax,
    readonly edits: readonly Region[],
  ) {
    super(ancestor, edited);
    const lines = ancestor.tokens[ancestor.tokens.length - 1].line;
    let [a, b] = [0, 0];
    let above: Region | undefined;
    for (const edit of [...edits, undefined]) {
      for (; a < (edit?.aStart ?? lines); a++, b++) {
        const line = this.tokensOn({ aStart: a, aEnd: a + 1, bStart: b, bEnd: b + 1 });
        if (sameTokens(ancestor, edited, line))
          for (const [ours, theirs] of this.kept(line, [])) this.link(ours, theirs);
        // The edit above opened or closed a comment or a string.
        else if (above) [above.aEnd, above.bEnd] = [line.aEnd, line.bEnd];
      }
      if (!edit) break;
      above = this.tokensOn(edit);
      this.#spans.set(edit, above);
      [a, b] = [edit.aEnd, edit.bEnd];
    }
    this.link(this.forward.length - 1, this.backward.length - 1);
  }

  spanOf(edit: Region): Region {
    return this.#spans.get(edit) as Region;
  }

  /** The tokens of an edit, and of those that adjoin it. */
  spanAround(edit: Region): Region {
    const { edits } = this;
    let first = edits.indexOf(edit);
    let last = first;
    while (edits[first - 1]?.aEnd >= edits[first].aStart) first--;
    while (edits[last + 1]?.aStart <= edits[last].aEnd) last++;
    const [{ aStart, bStart }, { aEnd, bEnd }] = [this.spanOf(edits[first]), this.spanOf(edits[last])];
    return { aStart, aEnd, bStart, bEnd };
  }

  /** Whether an edit changes nothing but layout that has no meaning. */
  saysNothing(edit: Region): boolean {
    const { a, b } = this;
    const span = this.spanOf(edit);
    const shift = span.bStart - span.aStart;
    const mayNest = a.language?.isOffside || a.language?.grammar === "yaml";
    const keepsShape = (at: number): boolean => {
      const [ours, theirs] = [a.tokens[at], b.tokens[at + shift]];
      const isAnchored =
        ours.anchor < span.aStart ? theirs.anchor < span.bStart : theirs.anchor === ours.anchor + shift;
      const isShifted = mayNest && ours.role === STATEMENT && a.lineBefore(at) !== b.lineBefore(at + shift);
      return ours.role === theirs.role && isAnchored && !isShifted;
    };
    const tokens = Array.from({ length: span.aEnd - span.aStart }, (_, at) => span.aStart + at);
    return sameTokens(a, b, span) && tokens.every(keepsShape);
  }

  /** Marks between two changes, on lines that the changes join or part, match by chance. Their layout is not the mover's. */
  #withoutChanceMatches(hunks: readonly Region[]): Region[] {
    const { a, b } = this;
    const joined: Region[] = [];
    for (const hunk of hunks) {
      const last = joined.at(-1);
      const breaks = (syntax: Syntax, from: number, to: number): boolean =>
        syntax.tokens[from].line < syntax.tokens[Math.max(from, to - 1)].line;
      const isChance =
        last &&
        a.tokens.slice(last.aEnd, hunk.aStart).every(({ kind }) => kind === "mark") &&
        (breaks(a, last.aStart, hunk.aEnd) || breaks(b, last.bStart, hunk.bEnd));
      if (isChance) [last.aEnd, last.bEnd] = [hunk.aEnd, hunk.bEnd];
      else joined.push({ ...hunk });
    }
    return joined;
  }

  /** The least that these pieces change. The tokens that they keep are linked from then on. */
  editsOf<Piece extends { edit: Region }>(pieces: readonly Piece[]): TokenEdit<Piece>[] {
    const edits: TokenEdit<Piece>[] = [];
    for (const piece of pieces) {
      const span = this.spanOf(piece.edit);
      const hunks = this.#withoutChanceMatches(diffTokens(this.a, this.b, span, bySpelling));
      const kept = [...this.kept(span, hunks)];
      for (const [a, b] of kept) this.link(a, b);
      const gaps = [...kept, [span.aEnd, span.bEnd]]
        .filter(([a, b]) => this.a.gap(a) !== this.b.gap(b))
        .map(([a, b]) => ({ aStart: a, aEnd: a, bStart: b, bEnd: b }));
      for (const region of [...hunks, ...gaps].sort((x, y) => x.aStart - y.aStart || x.bStart - y.bStart)) {
        const last = edits.at(-1);
        if (!last || region.aStart > last.aEnd || region.bStart > last.bEnd) edits.push({ ...region, pieces: [piece] });
        else {
          [last.aEnd, last.bEnd] = [Math.max(last.aEnd, region.aEnd), Math.max(last.bEnd, region.bEnd)];
          if (last.pieces.at(-1) !== piece) last.pieces.push(piece);
        }
      }
    }
    return edits;
  }
}
