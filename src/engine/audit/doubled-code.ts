import { type Doubling, findDoublings } from "../lineage/runs/doubled.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { opposite, type Parent } from "../merge/sides.js";
import type { Passage } from "../report.js";
import type { Audit } from "./audit.js";
import { aboutSource, type Draft, leaveChoice } from "./draft.js";

/** Blank lines, brackets and common statements lie between the lines of one block. */
const GAP = 6;

function passagesOf({ sides }: CommitMerge, { lines }: Doubling, parent: Parent): Passage[] {
  const passages: Passage[] = [];
  for (const { path, number } of lines.map((homes) => homes[parent])) {
    const last = passages.at(-1);
    if (last?.path === path && number >= last.endLine && number <= last.endLine + GAP) last.endLine = number + 1;
    else passages.push({ side: sides[parent], path, line: number + 1, endLine: number + 1 });
  }
  return passages;
}

function describe([{ path, line, endLine }, ...others]: readonly Passage[]): string {
  const more = others.length > 0 ? ` and ${others.length} other place${others.length > 1 ? "s" : ""}` : "";
  return `${endLine > line ? `lines ${line}-${endLine}` : `line ${line}`} of ${path}${more}`;
}

function draftOf(merge: CommitMerge, doubling: Doubling): Draft {
  const { head, names } = merge;
  const { path } = doubling.source;
  const [inHead, inBase] = [head, opposite(head)].map((parent) => passagesOf(merge, doubling, parent));
  return {
    kind: "doubled-code",
    ...aboutSource(head, path, inHead[0].path),
    suggestion: undefined,
    alternatives: [leaveChoice(path, inHead[0].path)],
    message: `Both sides moved the same code of ${path}: ${names[head]} to ${describe(inHead)}, and ${names[opposite(head)]} to ${describe(inBase)}. Git keeps both copies.`,
    passages: [...inHead, ...inBase],
  };
}

/** Code that the merge has twice. A file that another finding is about is left to that one, whose hint settles where it goes. */
export async function findDoubledCode(audit: Audit, others: readonly Draft[]): Promise<Draft[]> {
  if (audit.disabled.includes("doubled-code")) return [];
  const explained = new Set(
    others.flatMap(({ standing, subjects }) => (standing === "noted" ? [] : subjects.map(({ path }) => path))),
  );
  const doublings = await findDoublings(audit.lineages, (path) => !explained.has(path) && !audit.isIgnored(path));
  return doublings
    .map((doubling) => draftOf(audit.merge, doubling))
    .filter(({ passages }) => !passages?.some(({ path }) => explained.has(path)));
}
