import { groupBy } from "../../collections.js";
import type { Stretch } from "../../lineage/layout/relayout.js";
import type { Target } from "../../lineage/runs/matches.js";
import type { Run } from "../../lineage/runs/runs.js";
import type { Trace } from "../../lineage/runs/trace.js";
import { nameOf } from "../../objects/path.js";
import { isProse } from "../../syntax/kinds.js";
import { languageOf } from "../../syntax/languages.js";
import { withoutComment } from "../../syntax/line-patterns.js";
import { BEYOND_PARSING, type SyntaxReader, syntaxReaderFor } from "../../syntax/read-syntax.js";
import type { Syntax } from "../../syntax/syntax.js";
import type { Region } from "../../text/lines.js";
import { endedWith } from "../../words/text.js";
import type { Carrying } from "./carried.js";
import { isInUnchangedBlock, mixesEncodings, namesBrought } from "./guards.js";
import type { Edit } from "./homes/edits.js";
import { applySplices } from "./merging/apply-splices.js";
import type { Merged, Replacement, RunMerger, Splice } from "./merging/run-merger.js";
import { type Brought, importSplice, Needs } from "./needs.js";
import { alignRuns } from "./tokens/alignment.js";
import type { Outcome } from "./tokens/outcome.js";
import { EditorsTokens } from "./tokens/token-edits.js";
import { type MergedLines, type Owned, TokenMerger } from "./tokens/token-merger.js";
import { namesIn, type Outline, outlineOf, type Versions } from "./versions.js";

/** One of the editor's hunks, and how far down git puts it in the mover's version of the file. */
export interface GitsPlace {
  hunk: Region;
  shift: number;
}

/** An edit on its way into one file. With neither a run nor a place of git's, it is only offered. */
export interface Bound extends Replacement {
  edit: Edit;
  run: Run | undefined;
  gits?: GitsPlace;
  /** It opens or closes a block whose other end goes elsewhere. */
  isTorn?: boolean;
  /** In a file that was only laid out anew: the lines that the mover must have left intact for it to be merged. */
  grounds?: Stretch | "none";
}

/** What some edits come to. `asGit` is set if that is what git makes of them. */
export interface Arrival {
  pieces: Bound[];
  splice: Splice;
  asGit?: GitsPlace;
}

/** What every file that one file's edits go to needs to know. */
export interface Departure {
  trace: Trace;
  from: string;
  versions: Versions;
  /** All the editor's edits, in order. */
  edits: readonly Edit[];
  mergerOf(run: Run): RunMerger;
  carrying: Carrying;
}

const isOffered = ({ run, gits }: Bound): boolean => !run && !gits;

/** Merges edits into one of the mover's files: by lines where that is sound, else by tokens, else as conflicts. */
export class TargetMerger {
  brought: Brought[] = [];
  /** The pieces at and beside which a parser shows that the mover changed nothing but layout. */
  readonly untouched = new Set<Bound>();
  /** The pieces that must be conflicts, some with a clause for the marker. */
  readonly #barred = new Map<Bound, string | undefined>();
  /** Those that would conflict in any layout. They are conflicts too, unless a parser shows that they add nothing. */
  readonly #groundless = new Set<Bound>();

  /** `pieces` are in the editor's order. */
  constructor(
    readonly departure: Departure,
    readonly target: Target,
    readonly pieces: readonly Bound[],
  ) {}

  /** Every piece arrives, if only as a conflict, except for offered ones. */
  async merge(): Promise<Arrival[]> {
    const { trace, versions, carrying } = this.departure;
    const { target, pieces } = this;
    const names = [trace.file.name, nameOf(target.path)];
    const [spoken, language] = names.map(languageOf);
    const isAlike = language ? spoken?.family === language.family || spoken?.grammar === "json" : names.every(isProse);
    for (const piece of pieces) {
      if (piece.isTorn || (spoken && language && !isAlike) || mixesEncodings(piece.lines, versions, target.text))
        this.#barred.set(piece, undefined);
      if (piece.grounds === "none") this.#groundless.add(piece);
    }

    const byLines = this.#byLines(isAlike);
    const isPlain = ({ pieces: some, splice, region }: Arrival & { region: Region }): boolean =>
      !splice.ancestor &&
      some.every(
        ({ edit, grounds }) =>
          !grounds && isInUnchangedBlock(edit, splice.start - region.aStart, versions, target.text),
      );
    if (isAlike && spoken === language && !pieces.some(isOffered) && byLines.every(isPlain))
      return this.pieces.some((piece) => this.#bringsNames(piece)) ? this.#withNoParser(true) : byLines;
    const read = await syntaxReaderFor(carrying.parsers, names[1]);
    if (!read) return this.#withNoParser(false);
    const moved = read(target.text.data.toString("latin1"));
    const parsed = moved && isAlike ? versions.parsed(language, read) : undefined;
    if (moved && parsed) return this.#withParser(read, moved, parsed, byLines);
    if (moved && !isAlike) {
      const arrivals = this.#withNoParser(false);
      const faults = read(this.#textWith(arrivals))?.faults.length ?? Number.POSITIVE_INFINITY;
      if (faults <= moved.faults.length) return arrivals;
    } else if (pieces.every(({ gits }) => gits)) return this.#withNoParser(true);
    else {
      carrying.reached(`No edit was merged into a file that is ${BEYOND_PARSING}.`);
      for (const piece of pieces) this.#barred.set(piece, "too large or tangled to check");
    }
    this.brought = [];
    return this.#disputes(pieces);
  }

  /** For pieces that git merges unaided, in a file from which nothing else is carried. */
  asGitDoes(): Arrival[] {
    return this.#byLines(true);
  }

  #textWith(arrivals: readonly Arrival[]): string {
    const clean = arrivals.flatMap(({ splice }) => (splice.ancestor ? [] : splice));
    return applySplices(this.target.text.data, clean, (own) => own).data.toString("latin1");
  }

  /** Whole lines, where the mover left them alone but for their indentation. `region` has the ancestor's. */
  #byLines(isChecked: boolean): (Arrival & { region: Region })[] {
    const { versions, mergerOf } = this.departure;
    const byGit = [
      ...groupBy(
        this.pieces.filter(({ gits }) => gits),
        ({ gits }) => gits as GitsPlace,
      ),
    ];
    const asGit = byGit.flatMap(([gits, pieces]) => {
      const { hunk, shift } = gits;
      const lines = versions.edited.lines.slice(hunk.bStart, hunk.bEnd);
      const splice = { path: this.target.path, start: hunk.aStart + shift, end: hunk.aEnd + shift, lines, exact: true };
      const arrivals: Arrival[] = pieces.some((piece) => this.#barred.has(piece))
        ? this.#disputes(pieces)
        : [{ pieces, splice, asGit: gits }];
      return arrivals.map((arrival) => ({ ...arrival, region: hunk }));
    });
    const inRuns = this.#byRun(this.pieces).flatMap(([run, pieces]) =>
      mergerOf(run).merge(pieces, (piece) => this.#barred.has(piece) || this.#groundless.has(piece), isChecked),
    );
    return [...asGit, ...inRuns.map((merged) => ({ ...this.#noted(merged), region: merged.region }))];
  }

  #byRun(pieces: readonly Bound[]): [Run, Bound[]][] {
    return [
      ...groupBy(
        pieces.filter(({ run, gits }) => run && !gits),
        ({ run }) => run as Run,
      ),
    ];
  }

  #noted({ pieces, splice }: Pick<Merged<Bound>, "pieces" | "splice">): Arrival {
    const note = pieces.map((piece) => this.#barred.get(piece)).find(Boolean);
    return { pieces, splice: note ? { ...splice, note } : splice };
  }

  #disputes(pieces: readonly Bound[]): Arrival[] {
    const { versions, mergerOf } = this.departure;
    const { path, text } = this.target;
    const ended = (lines: readonly string[]): string[] => lines.map((line) => endedWith(line, text.ending));
    const inPlace = pieces.flatMap((piece) => {
      const { gits, edit } = piece;
      if (!gits) return [];
      const lines = ended(versions.edited.lines.slice(edit.bStart, edit.bEnd));
      const ancestor = ended(versions.ancestor.lines.slice(edit.aStart, edit.aEnd));
      const [start, end] = [edit.aStart, edit.aEnd].map((line) => Math.max(0, line + gits.shift));
      return { pieces: [piece], splice: { path, start, end, lines, ancestor } };
    });
    const inRuns = this.#byRun(pieces).flatMap(([run, some]) => mergerOf(run).merge(some, () => true, true));
    return [...inPlace, ...inRuns].map((merged) => this.#noted(merged));
  }

  /** Bars the edits that bring in a name which the mover replaced in their run, and which the file no longer has. */
  #barRenamed(ancestor: Outline, moved: Outline): void {
    const { versions, mergerOf } = this.departure;
    let present: Set<string> | undefined;
    for (const piece of this.pieces) {
      const { run, gits, edit } = piece;
      if (!run || (gits && isProse(nameOf(this.target.path)))) continue;
      const added = versions.outline.code.slice(edit.bStart, edit.bEnd);
      for (const name of namesBrought(ancestor.code.slice(edit.aStart, edit.aEnd), added)) {
        present ??= new Set(namesIn(moved.code));
        if (!present.has(name) && mergerOf(run).hasReplaced(name, ancestor.code))
          this.#barred.set(piece, `needs ${name}`);
      }
    }
  }

  #bringsNames({ aStart, aEnd, lines }: Bound): boolean {
    return (
      namesBrought(this.departure.versions.ancestor.lines.slice(aStart, aEnd), lines.map(withoutComment)).length > 0
    );
  }

  #withNoParser(isChecked: boolean): Arrival[] {
    const { versions, from } = this.departure;
    const { target } = this;
    const { imports, code } = versions.outline;
    const [ancestor, moved] = [outlineOf(versions.ancestor), outlineOf(target.text)];
    this.#barRenamed(ancestor, moved);
    const isCarried = (line: number): boolean =>
      this.pieces.some(({ edit }) => line >= edit.bStart && line < edit.bEnd);
    const present = new Set(namesIn(moved.code));
    for (const statement of imports) {
      const { start, end, names } = statement;
      const wanted = names.filter((name) => !present.has(name));
      const isNew = !versions.ancestor.lines.includes(versions.edited.lines[start]);
      const users = this.pieces.filter(({ edit }) =>
        namesIn(code.slice(edit.bStart, edit.bEnd)).some((name) => wanted.includes(name)),
      );
      if (!isNew || users.length === 0 || isCarried(start)) continue;
      const splice = importSplice(statement.for(names), from, target, moved.imports);
      if (splice) this.brought.push({ start, end, splice });
      else for (const user of users) this.#barred.set(user, `needs ${wanted[0]}`);
    }
    return this.#byLines(isChecked);
  }

  #withParser(
    read: SyntaxReader,
    moved: Syntax,
    [ancestor, edited]: readonly Syntax[],
    byLines: readonly (Arrival & { region: Region })[],
  ): Arrival[] {
    const { trace, versions, edits, from } = this.departure;
    const { target } = this;
    const runs = trace.runs.all.filter((run) => run.target === target);
    const editors = new EditorsTokens(ancestor, edited, edits);
    const merger = new TokenMerger(alignRuns(ancestor, moved, runs, target.own), editors, this.pieces, read);
    for (const piece of this.pieces) if (merger.isUntouched(piece)) this.untouched.add(piece);
    this.#barRenamed(outlineOf(versions.ancestor, ancestor), outlineOf(target.text, moved));
    const lacksGrounds = (piece: Bound): boolean =>
      piece.grounds !== undefined &&
      (piece.grounds === "none" || !merger.isIntact(piece.grounds)) &&
      !merger.mayYield(piece);
    merger.fail([
      ...this.#barred.keys(),
      ...this.pieces.filter(lacksGrounds),
      ...this.pieces.filter((piece) => isOffered(piece) && !this.untouched.has(piece)),
    ]);

    const isTranslated = languageOf(trace.file.name) !== moved.language;
    const refusedOf = (outcome: Outcome<Owned<Bound>>): Bound[] => {
      const needs = moved.language && new Needs(outcome, editors, moved.language, from, target);
      this.brought = needs?.brought ?? [];
      for (const [{ pieces }, note] of needs?.unmet ?? []) for (const piece of pieces) this.#barred.set(piece, note);
      return [...(needs?.unmet.keys() ?? []), ...outcome.strayJumps(trace.runs, target)].flatMap(
        ({ pieces }) => pieces,
      );
    };

    const isWhole = merger.failed.every(isOffered) && ![...this.untouched].some(isOffered);
    const keepsStyle = !merger.habits.restyles || byLines.every(({ asGit }) => asGit);
    if (isWhole && keepsStyle && byLines.every(({ splice }) => !splice.ancestor)) {
      const made = byLines.map(({ pieces, splice, region }) => ({
        pieces,
        start: moved.firstOn(splice.start),
        end: moved.firstOn(splice.end),
        bStart: edited.firstOn(region.bStart),
        bEnd: edited.firstOn(region.bEnd),
      }));
      const outcome =
        made.length > 0 &&
        merger.outcomeOf(
          this.#textWith(byLines),
          made.toSorted((a, b) => a.start - b.start),
        );
      if (
        outcome &&
        outcome.breakers({ trustsErrors: true, isTranslated }).length === 0 &&
        refusedOf(outcome).length === 0
      )
        return [...byLines];
    }

    const merged = merger.merge(
      (outcome) => outcome.breakers({ trustsErrors: false, isTranslated }),
      (outcome, lines) => {
        this.brought = [];
        const disputes = this.#disputes(merger.failed);
        const isInDispute = ({ start, end, lines: added }: MergedLines<Bound>): boolean =>
          (start < end || added.length > 0) && disputes.some(({ splice }) => start < splice.end && splice.start < end);
        return [...lines.filter(isInDispute).flatMap(({ pieces }) => pieces), ...(outcome ? refusedOf(outcome) : [])];
      },
    );
    if (merged.length === 0) this.brought = [];
    if (merger.gaveUp)
      this.departure.carrying.reached("No edit was merged into a file in which too many failed a check.");
    const arrivals = merged.map(({ pieces, start, end, lines }): Arrival => {
      const splice = { path: target.path, start, end, lines: lines.map((line) => endedWith(line, target.text.ending)) };
      return { pieces, splice };
    });
    return [...arrivals, ...this.#disputes(merger.failed)];
  }
}
