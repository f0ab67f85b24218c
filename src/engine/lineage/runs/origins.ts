import { readChanges } from "../../merge/changes.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { Parent } from "../../merge/sides.js";
import type { Path } from "../../objects/path.js";
import type { CodeMove } from "../../report.js";
import { Holders, Tally } from "../../words/holders.js";
import { overlap, readWords, type Words, wordsOf } from "../../words/words.js";
import { chooseRivals } from "./pool.js";
import { takesEdit } from "./runs.js";
import type { Trace } from "./trace.js";

/** The lines on each side of an edit that are compared. */
export const AROUND = 10;
/** A file that lost fewer of them shares only stock lines. */
const MOST = 0.6;

/** The lines in which a file's edits land. */
export interface Surroundings {
  source: FileEntry;
  stretches: Int32Array[];
}

/** Another file that lost the same lines. If it had more of them, they are its lines and not the source's. */
export interface OtherOrigin {
  path: Path;
  isLikelier: boolean;
}

export function surroundingsOf({ file, runs }: Trace, moves: readonly CodeMove[]): Surroundings {
  const stretches: Int32Array[] = [];
  let last: { path: Path; line: number } | undefined;
  for (const move of moves) {
    const { path, toLine } = move;
    const run = runs.all.find((each) => takesEdit(each, move));
    if (!run || (last?.path === path && Math.abs(toLine - last.line) < AROUND)) continue;
    last = { path, line: toLine };
    stretches.push(
      wordsOf(run.target.text.bytesOf(Math.max(run.bStart, toLine - AROUND), Math.min(run.bEnd, toLine + AROUND)))
        .lines,
    );
  }
  return { source: file, stretches };
}

/** For each of these, whether the mover took those lines out of some nearby file as well. */
export async function findOtherOrigins(
  { walk }: TreeMerge,
  mover: Parent,
  places: readonly Surroundings[],
): Promise<(OtherOrigin | undefined)[]> {
  if (places.length === 0) return [];
  const changes = await readChanges(walk, mover);
  const rivals = chooseRivals(
    changes,
    places.map(({ source }) => source),
  );
  const later = rivals.map(({ path }) => changes.after.at(path)?.id ?? walk.workspace.emptyBlob);
  const texts = await readWords(walk.workspace, [...rivals.map(({ id }) => id), ...later]);
  const lost = rivals.map(({ id }, at) => {
    const kept = new Set(texts.get(later[at])?.lines);
    return (texts.get(id) as Words).lines.filter((line) => !kept.has(line));
  });
  const holders = new Holders(
    lost,
    places.flatMap(({ stretches }) => stretches),
  );

  const origins: (OtherOrigin | undefined)[] = [];
  for (const { source, stretches } of places) {
    let found: OtherOrigin | undefined;
    for (const lines of stretches) {
      const tally = new Tally(rivals.length);
      holders.vote(tally, lines, () => 1);
      const others = tally.texts.filter((at) => rivals[at].path !== source.path);
      const [rival] = others.sort((a, b) => tally.scores[b] - tally.scores[a]);
      const count = tally.scores[rival] ?? 0;
      if (count < 2 || count < MOST * lines.length || found?.isLikelier) continue;
      const ancestors = await readWords(walk.workspace, [source.id, rivals[rival].id]);
      const [own, theirs] = [source, rivals[rival]].map(({ id }) => overlap(lines, (ancestors.get(id) as Words).lines));
      if (theirs >= own) found = { path: rivals[rival].path, isLikelier: theirs > own };
    }
    origins.push(found);
  }
  return origins;
}
