import type { Fix, Report } from "../engine/report.js";
import { clipStart } from "./bytes.js";
import { DIFF_BYTES } from "./check-context.js";
import { clipLines, type FixFile, fixFilesOf } from "./fix-files.js";
import { fixOutlook } from "./fix-outlook.js";
import { list } from "./markdown-sections.js";
import { codeBlock, codeSpan, fold, paragraphs } from "./markdown-text.js";
import type { Section } from "./screen.js";
import { ShortPaths } from "./short-paths.js";
import { count, listOf } from "./wording.js";

const FILE_LINES = 120;
/** The start of the first file's diff, where the whole has to be folded. */
const GLIMPSE_LINES = 16;
const UNFOLDED_REMAINDERS = 4;
const PATH_BYTES = 500;
const HEADING = "### What the fix does";

const pathSpan = (path: string): string => codeSpan(clipStart(path, PATH_BYTES));

const titleOf = ({ path, note, movedFrom }: FixFile, show: (path: string) => string): string =>
  [pathSpan(show(path)), note, movedFrom && pathSpan(show(movedFrom))].filter(Boolean).join(" ");

/** The fix as a diff, so that it can be reviewed before it is pushed. */
export function fixSection(report: Report, fix: Fix, rank: number): Section {
  const { inSentence } = ShortPaths.of(report);
  const files = fixFilesOf(report, fix);
  const blocks: string[] = [];
  const listed: string[] = [];
  let room = DIFF_BYTES;
  for (const file of files) {
    const block = file.patch === null ? undefined : diffBlock(titleOf(file, inSentence), file.patch, room, FILE_LINES);
    if (block === undefined) listed.push(titleOf({ ...file, note: file.note || "is changed" }, inSentence));
    else {
      blocks.push(block);
      room -= Buffer.byteLength(block) + 2;
    }
  }
  if (files.length === 0) return { forms: [""], rank };
  const folded = fold(`What the fix does to ${count(files.length, "file")}`, [...blocks, list(listed)]);
  const [{ patch }] = files;
  const glimpse = patch !== null && diffBlock(titleOf(files[0], inSentence), patch, DIFF_BYTES / 4, GLIMPSE_LINES);
  const firstOnly = paragraphs([
    HEADING,
    blocks[0],
    fold(count(files.length - 1, "more file"), [...blocks.slice(1), list(listed)]),
  ]);
  return {
    forms: [
      folded,
      ...(glimpse ? [paragraphs([HEADING, glimpse, folded]), firstOnly] : []),
      paragraphs([HEADING, ...blocks, list(listed)]),
    ],
    rank,
  };
}

/** What a fix that is not clean settles, and what it leaves. */
export function outlookParagraphs(report: Report, fix: Fix): string {
  const { lead, remaining } = fixOutlook(report, fix);
  const { brief } = ShortPaths.of(report);
  const show = (path: string): string => pathSpan(brief(path));
  const items = remaining.map(({ paths, why }) => `${listOf(paths.map(show), "other file")}: ${why(show)}`);
  const shown = items.length > UNFOLDED_REMAINDERS + 1 ? UNFOLDED_REMAINDERS : items.length;
  return paragraphs([
    `**${lead}${items.length > 0 ? ":" : "."}**`,
    list(items.slice(0, shown)),
    fold(`${items.length - shown} more`, [list(items.slice(shown))]),
  ]);
}

/** As many of a patch's lines as fit in `room` bytes; undefined if that is next to none. */
function diffBlock(title: string, patch: string, room: number, most: number): string | undefined {
  for (let limit = most; limit >= FILE_LINES / 8; limit /= 2) {
    const { lines, leftOut } = clipLines(patch, limit);
    const block = paragraphs([
      title,
      codeBlock(lines.join("\n").replace(/\r$/, ""), "diff"),
      leftOut > 0 && `And ${count(leftOut, "more line")}.`,
    ]);
    if (Buffer.byteLength(block) <= room) return block;
  }
  return undefined;
}
