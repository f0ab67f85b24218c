import { isUtf8 } from "node:buffer";
import { increment } from "../../collections.js";
import { isImport, STOCK_KEYWORDS, withoutComment } from "../../syntax/line-patterns.js";
import { withoutMark } from "../../syntax/read-syntax.js";
import type { Region } from "../../text/lines.js";
import { endedWith, isBlank, isCloser, MID_PARAGRAPH, type Text, widthOf } from "../../words/text.js";
import { namesIn, type Versions } from "./versions.js";

/** The names that an edit has more of than the lines that it replaces. */
export function namesBrought(removed: readonly string[], added: readonly string[]): string[] {
  const balance = new Map<string, number>();
  for (const name of namesIn(added)) increment(balance, name);
  for (const name of namesIn(removed)) balance.set(name, (balance.get(name) ?? 0) - 1);
  return [...balance].flatMap(([name, more]) => (more > 0 && !STOCK_KEYWORDS.has(name) ? name : []));
}

/** Whether some of the editor's lines are in UTF-8 and the file that they go to is not, or the other way round. */
export function mixesEncodings(lines: readonly string[], { ancestor }: Versions, target: Text): boolean {
  const added = withoutMark(lines.join(""));
  if (!/[\x80-\xff]/.test(added)) return false;
  const isTargetUtf8 = isUtf8(target.data);
  if (isUtf8(Buffer.from(added, "latin1")) === isTargetUtf8) return false;
  // A file of ASCII alone shows no encoding, and one that the mover left as it was is as the editor knew it.
  return target.data.some((byte) => byte >= 0x80) && (isTargetUtf8 || isUtf8(ancestor.data));
}

const opensTopBlock = (text: Text, line: number): boolean =>
  !isBlank(text.lines[line]) &&
  widthOf(text.lines[line]) === 0 &&
  !isCloser(text.lines[line]) &&
  text.cutCost(line) < MID_PARAGRAPH;

/**
 * Whether an edit lies inside a block at the top level that the mover has byte for byte, `shift` lines further down,
 * and takes no name from the rest of its file. The result is then the editor's own block, and needs no parser.
 */
export function isInUnchangedBlock(edit: Region, shift: number, versions: Versions, target: Text): boolean {
  const { ancestor, edited } = versions;
  const [removed, added] = [ancestor.lines.slice(edit.aStart, edit.aEnd), edited.lines.slice(edit.bStart, edit.bEnd)];
  if (edit.aStart === 0 || [...removed, ...added].some((line) => !isBlank(line) && widthOf(line) === 0)) return false;
  let [start, end] = [edit.aStart - 1, edit.aEnd];
  while (start > 0 && !opensTopBlock(ancestor, start)) start--;
  while (end < ancestor.lines.length && !opensTopBlock(ancestor, end)) end++;
  const block = ancestor.lines.slice(start, ancestor.filledAbove(end) + 1);
  const plain = (line: string | undefined): string => endedWith(withoutMark(line ?? ""), "");
  if (start + shift + block.length > target.lines.length) return false;
  if (!block.every((line, at) => plain(line) === plain(target.lines[start + shift + at]))) return false;
  const next = target.filledFrom(start + shift + block.length);
  if (next < target.lines.length && !opensTopBlock(target, next)) return false;

  const brought = namesBrought(removed.map(withoutComment), added.map(withoutComment));
  const own = new Set(brought.length > 0 ? namesIn(block.map(withoutComment)) : []);
  const wanted = brought.filter((name) => !own.has(name));
  if (wanted.length === 0) return true;
  const { code } = versions.outline;
  const outside = new Set(namesIn([...code.slice(0, edit.bStart), ...code.slice(edit.bEnd)]));
  const imported = (text: Text): number => text.lines.filter(isImport).length;
  return !wanted.some((name) => outside.has(name)) && imported(edited) <= imported(ancestor);
}
