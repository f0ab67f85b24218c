import type { MarkedLines } from "./lines.js";

const MAX_FREQUENT_THRESHOLD = 1024;
/** How far to look, each way, for the edge of a rewritten stretch. */
const WINDOW = 100;

type Presence = "absent" | "present" | "frequent";

/** A power of two near the root, never below it. Git's thresholds move in these steps. */
export function roughSquareRoot(n: number): number {
  return 2 ** Math.ceil((32 - Math.clz32(n)) / 2);
}

/** Counts the absent and the frequent lines from one line up to the next ordinary one. */
function stretch(presence: readonly Presence[], from: number, step: 1 | -1): { absent: number; frequent: number } {
  const counts = { absent: 0, frequent: 1 };
  for (let distance = 1; distance <= WINDOW; distance++) {
    const kind = presence[from + step * distance] ?? "present";
    if (kind === "present") break;
    counts[kind]++;
  }
  return counts;
}

function isAmidNewText(presence: readonly Presence[], at: number): boolean {
  const above = stretch(presence, at, -1);
  if (above.absent === 0) return false;
  const below = stretch(presence, at, 1);
  return below.absent > 0 && above.absent + below.absent > 3 * (above.frequent + below.frequent);
}

/**
 * The places of the lines that Myers should try to match; the rest are marked as changed.
 * Like git, this gives up on a frequent line, such as a blank one, in the middle of rewritten text.
 */
export function linesWorthMatching(file: MarkedLines, start: number, end: number, other: Int32Array): Int32Array {
  const counts = new Map<number, number>();
  for (const line of other) counts.set(line, (counts.get(line) ?? 0) + 1);
  const frequent = Math.min(roughSquareRoot(file.lines.length), MAX_FREQUENT_THRESHOLD);
  const presence = Array.from(file.lines.subarray(start, end), (line): Presence => {
    const count = counts.get(line) ?? 0;
    return count === 0 ? "absent" : count < frequent ? "present" : "frequent";
  });
  const places: number[] = [];
  presence.forEach((kind, at) => {
    if (kind === "present" || (kind === "frequent" && !isAmidNewText(presence, at))) places.push(start + at);
    else file.changed[start + at] = 1;
  });
  return new Int32Array(places);
}
