import type { GitRules } from "../git-rules.js";
import { diffLines } from "./diff.js";
import { LineTable } from "./line-table.js";
import { LF, type Region } from "./lines.js";

/** The labels are byte strings. */
export interface Markers {
  ours: string;
  theirs: string;
  size: number;
}

export interface TextMerge {
  clean: boolean;
  data: Buffer;
  /** What each side did to the ancestor. */
  hunks: [ours: Region[], theirs: Region[]];
}

/** A stretch that a side changed: `a` counts lines of ours, and `b` of theirs. */
interface Block extends Region {
  take: "ours" | "theirs" | "conflict";
}

type Diff = (before: Int32Array, after: Int32Array) => Region[];

/** Conflicts with no more lines than this between them read better as one. */
const JOINED_GAP = 3;

/** Reads one side's hunks in order, and maps the ancestor's line numbers to that side's. */
class HunkCursor {
  index = 0;
  shift = 0;

  constructor(readonly hunks: readonly Region[]) {}

  get nextStart(): number {
    return this.hunks[this.index]?.aStart ?? Number.POSITIVE_INFINITY;
  }

  take(): Region {
    const hunk = this.hunks[this.index++];
    this.shift = hunk.bEnd - hunk.aEnd;
    return hunk;
  }
}

function sameLines(a: Int32Array, b: Int32Array): boolean {
  return a.length === b.length && a.every((line, at) => line === b[at]);
}

/** Gathers hunks that overlap or touch into blocks. A change that both sides made alike needs none. */
function findBlocks(ours: Int32Array, theirs: Int32Array, hunks: TextMerge["hunks"]): Block[] {
  const our = new HunkCursor(hunks[0]);
  const their = new HunkCursor(hunks[1]);
  const blocks: Block[] = [];
  for (;;) {
    let end = Math.min(our.nextStart, their.nextStart);
    if (end === Number.POSITIVE_INFINITY) return blocks;
    const aStart = end + our.shift;
    const bStart = end + their.shift;
    const ourHunks: Region[] = [];
    const theirHunks: Region[] = [];
    while (our.nextStart <= end || their.nextStart <= end) {
      const [cursor, hunks] = our.nextStart <= end ? [our, ourHunks] : [their, theirHunks];
      const hunk = cursor.take();
      hunks.push(hunk);
      end = Math.max(end, hunk.aEnd);
    }
    const range = { aStart, aEnd: end + our.shift, bStart, bEnd: end + their.shift };
    if (theirHunks.length === 0) blocks.push({ ...range, take: "ours" });
    else if (ourHunks.length === 0) blocks.push({ ...range, take: "theirs" });
    else if (
      ourHunks[0].aStart !== theirHunks[0].aStart ||
      ourHunks[0].aEnd !== theirHunks[0].aEnd ||
      !sameLines(ours.subarray(aStart, range.aEnd), theirs.subarray(bStart, range.bEnd))
    ) {
      blocks.push({ ...range, take: "conflict" });
    }
  }
}

/** Cuts a conflict down to the lines on which its two sides differ. */
function narrow(block: Block, ours: Int32Array, theirs: Int32Array, diff: Diff): Block[] {
  const { aStart, aEnd, bStart, bEnd } = block;
  if (block.take !== "conflict" || aStart === aEnd || bStart === bEnd) return [block];
  const hunks = diff(ours.subarray(aStart, aEnd), theirs.subarray(bStart, bEnd));
  if (hunks.length === 0) return [{ ...block, take: "ours" }];
  return hunks.map((hunk) => ({
    aStart: aStart + hunk.aStart,
    aEnd: aStart + hunk.aEnd,
    bStart: bStart + hunk.bStart,
    bEnd: bStart + hunk.bEnd,
    take: "conflict",
  }));
}

function joinNearbyConflicts(blocks: readonly Block[]): Block[] {
  const joined: Block[] = [];
  for (const block of blocks) {
    const last = joined.at(-1);
    if (last?.take === "conflict" && block.take === "conflict" && block.aStart - last.aEnd <= JOINED_GAP) {
      last.aEnd = block.aEnd;
      last.bEnd = block.bEnd;
    } else {
      joined.push(block);
    }
  }
  return joined;
}

/** Whether the line before `at`, or else the first, ends in CRLF; undefined when the file has no line ending. */
function endsInCrlf(lines: Int32Array, at: number, table: LineTable): boolean | undefined {
  const nearest = Math.max(at - 1, 0);
  const ended = [nearest, nearest - 1]
    .filter((place) => place >= 0 && place < lines.length)
    .map((place) => table.line(lines[place]).toString("latin1"))
    .find((line) => line.endsWith("\n"));
  return ended?.endsWith("\r\n");
}

/** Cuts whole lines out of a file. Each cut must start at or after the end of the one before. */
function cutter(data: Buffer, lines: Int32Array, table: LineTable): (start: number, end: number) => Buffer {
  let line = 0;
  let offset = 0;
  const offsetOf = (wanted: number): number => {
    while (line < wanted) offset += table.lengthOf(lines[line++]);
    return offset;
  };
  return (start, end) => data.subarray(offsetOf(start), offsetOf(end));
}

/** Git's three-way merge of text, with its conflict markers. `contents` are the ancestor's, ours and theirs. */
export function mergeText(contents: readonly Buffer[], markers: Markers, rules: GitRules): TextMerge {
  const table = new LineTable();
  const [ancestor, ours, theirs] = contents.map((data) => table.number(data));
  const diff: Diff = (before, after) => diffLines(before, after, table, rules);
  const hunks: TextMerge["hunks"] = [diff(ancestor, ours), diff(ancestor, theirs)];
  const blocks = joinNearbyConflicts(
    findBlocks(ours, theirs, hunks).flatMap((block) => narrow(block, ours, theirs, diff)),
  );
  const ourText = cutter(contents[1], ours, table);
  const theirText = cutter(contents[2], theirs, table);
  const conflict = (block: Block): Buffer[] => {
    const crlf =
      endsInCrlf(ours, block.aStart, table) !== false &&
      endsInCrlf(theirs, block.bStart, table) !== false &&
      endsInCrlf(ancestor, 0, table);
    const line = (text: string): Buffer => Buffer.from(text + (crlf ? "\r\n" : "\n"), "latin1");
    const ended = (text: Buffer): Buffer[] => (text.length === 0 || text.at(-1) === LF ? [text] : [text, line("")]);
    return [
      line(`${"<".repeat(markers.size)} ${markers.ours}`),
      ...ended(ourText(block.aStart, block.aEnd)),
      line("=".repeat(markers.size)),
      ...ended(theirText(block.bStart, block.bEnd)),
      line(`${">".repeat(markers.size)} ${markers.theirs}`),
    ];
  };

  const parts: Buffer[] = [];
  let copied = 0;
  for (const block of blocks) {
    if (block.take === "ours") continue;
    parts.push(ourText(copied, block.aStart));
    parts.push(...(block.take === "theirs" ? [theirText(block.bStart, block.bEnd)] : conflict(block)));
    copied = block.aEnd;
  }
  parts.push(ourText(copied, ours.length));
  return { clean: blocks.every((block) => block.take !== "conflict"), data: Buffer.concat(parts), hunks };
}
