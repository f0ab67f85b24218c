import { escapeUnprintable } from "../engine/hints/quoting.js";
import type { CodeMove, Finding, Level, Report } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";
import { choicesOf, describeChoice } from "./choices.js";
import { asOpening, effectInBrief, effectOf } from "./effects.js";
import { fitTitle } from "./headline.js";
import type { HintToCopy } from "./local-command.js";
import { pathsNamedBy, ShortPaths, withPathsShown } from "./short-paths.js";
import { awaitingChoice, isAdvice, isLoud } from "./verdict.js";
import { describeFinding, describeMove, type SideNames } from "./wording.js";

/** In GitHub's field names. */
export interface Annotation {
  path: string;
  start_line: number;
  end_line: number;
  annotation_level: Level;
  title: string;
  message: string;
}

export interface AnnotationStyle extends SideNames {
  toCopy: HintToCopy;
  /** Plain-text lines: how to get the fix, and how to give a choice. */
  howToFix: string[];
  howToChoose: string;
}

/** An annotation, whose words are made only if it is shown. */
export interface Spot {
  level: Level;
  /** Whether its path is a file of head that a request can name. */
  placed: boolean;
  annotation(): Annotation;
}

interface Place {
  path: string;
  line: number;
  endLine: number;
  /** Set for one edit of several: where its lines went, and the sentence that says so. */
  move?: CodeMove;
  note?: string;
  undoes?: string[];
}

/** GitHub allows 64 KB; this keeps a request of 50 annotations small. */
const MESSAGE_BYTES = 8_000;

/** One for each finding, or for each edit that it carries. Worst first. */
export function spotsOf(report: Report, style: AnnotationStyle): Spot[] {
  const awaiting = awaitingChoice(report);
  const paths = ShortPaths.of(report);
  const findings = report.findings.map(
    (each): Finding => (isAdvice(each, report) ? { ...each, level: "notice" } : each),
  );
  return findings.flatMap((finding) =>
    placesOf(finding, report, style).map((place) => ({
      level: finding.level,
      // A path that is not UTF-8 cannot be named in a request.
      placed: (finding.inHead || place.path !== finding.path) && !/\p{Cs}/u.test(place.path),
      annotation: () => annotationOf(finding, place, awaiting.has(finding), style, paths),
    })),
  );
}

function placesOf(finding: Finding, { head }: Report, { baseName }: SideNames): Place[] {
  const { moves = [], passages, side, source, path, status, mergeCommit, rebase, step = head } = finding;
  // The lines of an earlier commit need not be head's.
  if (status === "settled" || mergeCommit || rebase || step !== head) return [finding];
  if (passages) return passages.filter((passage) => passage.side === "head");
  if (moves.length === 0) return [finding];
  return moves.map((move) =>
    side === "base"
      ? { move, path, line: move.line, endLine: move.endLine, note: `In ${baseName}, ${describeMove(move)}.` }
      : {
          move,
          path: move.path,
          line: move.toLine,
          endLine: move.toLine,
          note: `${baseName} edited ${source}, whose ${describeMove(move)}.`,
        },
  );
}

/** GitHub shows an annotation's message as plain text. */
function annotationOf(
  finding: Finding,
  place: Place,
  awaits: boolean,
  style: AnnotationStyle,
  paths: ShortPaths,
): Annotation {
  const short = (text: string): string => withPathsShown(text, pathsNamedBy(finding), paths.brief);
  const choices = choicesOf(finding).map((choice) => [
    `${choice.label}: ${describeChoice(choice, paths.brief)}. ${short(choice.reasons)}`.trimEnd(),
    style.toCopy(choice.hint),
  ]);
  const fixed = isLoud(finding) && !awaits;
  // The fix is the suggestion, so only the others are worth a line.
  const others = choices.filter(([, hint]) => !fixed || finding.hint === null || hint !== style.toCopy(finding.hint));
  const blocks = [
    place.note ? [place.note] : [],
    [short(describeFinding(finding))],
    fixed ? style.howToFix : [],
    others.length > 0
      ? [`${fixed ? "If that is not what you meant" : "To say what is right"}, ${style.howToChoose}:`]
      : [],
    ...others,
  ].filter((lines) => lines.length > 0);
  const here = place.move
    ? { ...finding, suggested: place.move.path, moves: [] }
    : place.undoes
      ? { ...finding, picked: place.path, undoes: place.undoes }
      : finding;
  const start = Math.max(1, place.line);
  return {
    path: place.path,
    start_line: start,
    end_line: Math.max(start, place.endLine),
    annotation_level: finding.level,
    title: isLoud(finding)
      ? fitTitle(
          paths,
          (show) => asOpening(effectOf(here, style, show)),
          (show) => asOpening(effectInBrief([here], style, show)),
        )
      : "For your information",
    message: clipToBytes(blocks.map((lines) => lines.map(escapeUnprintable).join("\n")).join("\n\n"), MESSAGE_BYTES),
  };
}
