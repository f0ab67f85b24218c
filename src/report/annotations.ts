import { escapeUnprintable } from "../engine/hints/quoting.js";
import type { Finding, Level } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";
import { capitalise, choicesOf, describeFinding, KIND_NAMES } from "./wording.js";

/** In GitHub's field names. */
export interface Annotation {
  path: string;
  start_line: number;
  end_line: number;
  annotation_level: Level;
  title: string;
  message: string;
}

/** GitHub allows 64 KB; this keeps a request of 50 annotations small. */
const MESSAGE_BYTES = 8_000;

/** A path that is not UTF-8 cannot be named in a request. */
export function canAnnotate({ inHead, path }: Finding): boolean {
  return inHead && !/\p{Cs}/u.test(path);
}

/** GitHub shows an annotation's message as plain text. */
export function annotationOf(finding: Finding, toCopy: (hint: string) => string): Annotation {
  const blocks = [
    [describeFinding(finding)],
    ...choicesOf(finding).map(({ label, path, reasons, hint }) => [
      `${label}: ${path ?? "it was deleted"}. ${reasons}`.trimEnd(),
      toCopy(hint),
    ]),
  ];
  const start = Math.max(1, finding.line);
  return {
    path: finding.path,
    start_line: start,
    end_line: Math.max(start, finding.endLine),
    annotation_level: finding.level,
    title: `${capitalise(KIND_NAMES[finding.kind])} (${finding.id})`,
    message: clipToBytes(blocks.map((lines) => lines.map(escapeUnprintable).join("\n")).join("\n\n"), MESSAGE_BYTES),
  };
}
