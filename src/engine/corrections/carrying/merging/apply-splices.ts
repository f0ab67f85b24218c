import { BYTE_ORDER_MARK, withoutMark } from "../../../syntax/read-syntax.js";
import { Text } from "../../../words/text.js";
import type { Splice } from "./run-merger.js";

/** A stretch in conflict: as it stands between markers, and as the ancestor, the file's owner and the other side have it. */
export interface Dispute {
  marked: string;
  sides: [ancestor: string, own: string, other: string];
}

export type Marker = (own: string, other: string, ending: string, note?: string) => string;

export const isIdle = ({ start, end, lines, ancestor, exact }: Splice): boolean =>
  start === end && lines.length === 0 && !ancestor && !exact;

const same = (a: Splice, b: Splice): boolean =>
  a.start === b.start && a.end === b.end && a.lines.join("") === b.lines.join("");

/** Edits that have come to the same lines, from two files or from two parts of one, conflict unless they agree. */
function withoutOverlaps(splices: readonly Splice[]): Splice[] {
  const apart: Splice[] = [];
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const last = apart.at(-1);
    if (isIdle(splice) || (last && same(last, splice))) continue;
    const adjoins = last?.ancestor && splice.ancestor && splice.start === last.end;
    if (!last || (splice.start >= last.end && !adjoins)) apart.push(splice);
    else {
      apart[apart.length - 1] = {
        ...last,
        note: last.note ?? splice.note,
        end: Math.max(last.end, splice.end),
        lines: [...last.lines, ...splice.lines],
        ancestor: [...(last.ancestor ?? []), ...(splice.ancestor ?? [])],
      };
    }
  }
  return apart;
}

/** A file with these splices made, and each conflict among them cut down to the lines that differ. */
export function applySplices(
  data: Buffer,
  splices: readonly Splice[],
  mark: Marker,
): { data: Buffer; disputes: Dispute[] } {
  const { lines, ending } = new Text(data);
  const joined = (some: readonly string[]): string =>
    some.map((line) => withoutMark(line.endsWith("\n") ? line : line + ending)).join("");
  const parts: string[] = [];
  const disputes: Dispute[] = [];
  let copied = 0;
  let endsBare = lines.length > 0 && !lines[lines.length - 1].endsWith("\n");
  let isMarked = lines[0]?.startsWith(BYTE_ORDER_MARK);
  for (const { start, end, lines: added, ancestor, exact, note } of withoutOverlaps(splices)) {
    if (exact && start === 0 && end > 0) isMarked = added[0]?.startsWith(BYTE_ORDER_MARK);
    parts.push(joined(lines.slice(copied, start)));
    copied = end;
    if (exact && end === lines.length) endsBare = added.length > 0 && !added[added.length - 1].endsWith("\n");
    if (!ancestor) {
      parts.push(joined(added));
      continue;
    }
    const [old, own, other] = [[...ancestor], lines.slice(start, end), [...added]].map((side) =>
      side.map((line) => joined([line])),
    );
    const shared = (at: 0 | -1): string[] => {
      const found: string[] = [];
      while (own.length > 0 && own.at(at) === other.at(at)) {
        if (old.at(at) === own.at(at)) old.splice(at, 1);
        found.push(own.splice(at, 1)[0]);
        other.splice(at, 1);
      }
      return found;
    };
    const [above, below] = [shared(0), shared(-1).reverse()];
    parts.push(above.join(""));
    if (own.length + other.length > 0) {
      const sides: Dispute["sides"] = [old.join(""), own.join(""), other.join("")];
      disputes.push({ marked: mark(sides[1], sides[2], ending, note), sides });
      parts.push(disputes[disputes.length - 1].marked);
      if (end === lines.length && below.length === 0) endsBare = false;
    }
    parts.push(below.join(""));
  }
  const text = (isMarked ? BYTE_ORDER_MARK : "") + parts.join("") + joined(lines.slice(copied));
  return { data: Buffer.from(endsBare ? text.replace(/\r?\n$/, "") : text, "latin1"), disputes };
}
