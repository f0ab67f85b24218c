import { groupBy } from "../collections.js";
import { seen } from "../lineage/evidence.js";
import { objectionsBetween } from "../lineage/files/objections.js";
import { readChanges } from "../merge/changes.js";
import type { FileEntry, PathNode } from "../merge/path-node.js";
import type { Shape } from "../merge/shape.js";
import { ANCESTOR, opposite, PARENTS, type Parent } from "../merge/sides.js";
import { visitContested } from "../merge/tree-walk.js";
import { reroot } from "../objects/path.js";
import { isRegular, sameVersion } from "../objects/tree.js";
import { foldCase } from "../syntax/path-words.js";
import { plainLikeness, readWords, type Words } from "../words/words.js";
import type { Audit } from "./audit.js";
import { aboutSource, type Draft, keepChoice, moveChoice } from "./draft.js";

/** Some projects do keep different files under two spellings. */
const SAME_FILE = 0.6;

/** A name that `mover` added, beside a spelling of it that it kept and the other side changed. */
interface Twins {
  mover: Parent;
  old: PathNode;
  added: PathNode;
}

/** This reads nothing: both sides changed the directory that holds the two. */
function findTwins({ merge: { walk } }: Audit): Twins[] {
  const twins: Twins[] = [];
  const search = (directory: PathNode): boolean => {
    if (directory.soleChanger) return false;
    for (const mover of PARENTS) {
      const arrives = (shape: Shape): boolean => shape.isIn(mover) && !shape.isIn(ANCESTOR);
      const isKept = (shape: Shape): boolean =>
        shape.isIn(ANCESTOR) && shape.isIn(mover) && shape.changedBy(opposite(mover));
      const kept = directory.countChildren(arrives) > 0 ? directory.childrenWhere(isKept) : [];
      if (kept.length === 0) continue;
      const byName = groupBy(kept, ({ name }) => foldCase(name));
      for (const added of directory.childrenWhere(arrives))
        for (const old of byName.get(foldCase(added.name)) ?? []) twins.push({ mover, old, added });
    }
    return true;
  };
  if (search(walk.root)) visitContested(walk.root, search);
  return twins;
}

/** The edited files under the old spelling, each with its twin under the new one. */
async function editedPairs(
  { merge: { walk } }: Audit,
  { mover, old, added }: Twins,
): Promise<[FileEntry, FileEntry][]> {
  const other = opposite(mover);
  if (old.hasFile) {
    const [source, twin] = [old.file(ANCESTOR), added.file(mover)];
    return source && twin && old.file(other) && old.file(mover) && !added.file(other) ? [[source, twin]] : [];
  }
  if (!added.directory(mover)) return [];
  const { before } = await readChanges(walk, other, old);
  const copies = (await readChanges(walk, mover, added)).added;
  return before.all.flatMap((source): [FileEntry, FileEntry][] => {
    const twin = source.node.file(mover) && copies.at(reroot(source.path, old.path, added.path));
    return twin ? [[source, twin]] : [];
  });
}

function spellingDraft({ merge }: Audit, mover: Parent, source: FileEntry, twin: FileEntry): Draft {
  const { names } = merge;
  const kept = source.node.file(mover);
  // If the old spelling has changes that the new one lacks, dropping it would lose them.
  const isSpare = sameVersion(kept, source) || sameVersion(kept, twin);
  const move = moveChoice(source.path, twin.path, [
    seen("path", "the names differ only in letter case"),
    seen("content", twin.id === source.id ? "the content is identical" : "the content is much the same"),
    ...objectionsBetween(merge, source.path, [twin.path]),
  ]);
  return {
    kind: "missed-rename",
    ...aboutSource(mover, source.path, source.path),
    picked: null,
    suggestion: isSpare ? move : undefined,
    alternatives: [keepChoice(source.path, [])],
    message:
      `In ${names[mover]}, ${source.path} ${isSpare ? "became" : "may have become"} ${twin.path}, but the old spelling is still there. ` +
      `Only that gets ${names[opposite(mover)]}'s edit, and macOS and Windows cannot check out both.`,
  };
}

/** Renames of letter case alone that were committed as a copy, as happens on a file system that ignores case. */
export async function findSecondSpellings(audit: Audit): Promise<Draft[]> {
  const drafts: Draft[] = [];
  for (const twins of findTwins(audit)) {
    const pairs = (await editedPairs(audit, twins)).filter((pair) => pair.every(isRegular));
    const differing = pairs.filter(([source, twin]) => source.id !== twin.id).flat();
    const words = await readWords(
      audit.merge.workspace,
      differing.map(({ id }) => id),
    );
    for (const [source, twin] of pairs) {
      const isCopy = source.id === twin.id || twin.id === source.node.file(twins.mover)?.id;
      if (isCopy || plainLikeness(words.get(source.id) as Words, words.get(twin.id) as Words) >= SAME_FILE)
        drafts.push(spellingDraft(audit, twins.mover, source, twin));
    }
  }
  return drafts;
}
