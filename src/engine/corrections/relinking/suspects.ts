import { increment } from "../../collections.js";
import { findRewrites } from "../../lineage/rewrites/rewrites.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergeResult } from "../../merge/resolve.js";
import { ANCESTOR } from "../../merge/sides.js";
import { BATCH } from "../../objects/batches.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { isImportLine, moduleSystemOf } from "../../syntax/modules.js";
import { isGenerated } from "../../syntax/notices.js";
import { isBinary, linesOf } from "../../text/lines.js";
import { licenceHeaderLength } from "../../words/words.js";
import type { Placement } from "./placement.js";

const MAX_BYTES = 1024 * 1024;

export interface Suspect {
  file: FileEntry;
  ancestor: FileEntry | undefined;
  /** Its own place in the result first, if it has one, and then the homes of its carried edits. */
  places: Path[];
  text: string;
  before: string;
}

/** Lines that a text has more often than it had. */
function addedLines(before: string, after: string): Set<string> {
  const [old, now] = [linesOf(before), linesOf(after)];
  // Lines that are alike at both ends cancel out, and need no counting.
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  while (old.length > start && now.length > start && old[old.length - 1] === now[now.length - 1]) {
    old.pop();
    now.pop();
  }
  const counts = new Map<string, number>();
  for (const line of old.slice(start)) increment(counts, line);
  const added = new Set<string>();
  for (const line of now.slice(start)) {
    const left = counts.get(line);
    if (left) counts.set(line, left - 1);
    else added.add(line);
  }
  return added;
}

/**
 * The files with a new line that may be stale, or with a conflict that a rewrite may have caused. In those that are
 * `renamed`, the mover's version is dropped, so every line counts as the editor's.
 */
export async function findSuspects(
  { places, homesOf }: Placement,
  files: readonly FileEntry[],
  renamed: ReadonlySet<FileEntry>,
  result: MergeResult,
): Promise<Suspect[]> {
  const { refactoring } = places;
  const { merge, workspace, parent, other } = places.mover;
  const ancestorOf = (file: FileEntry): FileEntry | undefined =>
    renamed.has(file)
      ? undefined
      : (file.node.file(ANCESTOR) ?? merge.pairings[other].byDestination.get(file.node)?.source);
  const earlierBlob = (file: FileEntry): ObjectId => {
    const ancestor = ancestorOf(file);
    return ancestor && isRegular(ancestor) ? ancestor.id : workspace.emptyBlob;
  };
  if (files.length === 0) return [];
  if (workspace.repository.store.prefetch)
    await workspace.evidence.prefetch([
      ...files.flatMap((file) => [earlierBlob(file), file.id]),
      ...refactoring.blobsFor(files),
    ]);
  const names = await refactoring.names();
  const suspects: Suspect[] = [];
  for (let start = 0; start < files.length; start += BATCH) {
    const batch = files.slice(start, start + BATCH);
    const contents = await workspace.evidence.read(batch.map(({ id }) => id));
    const likely = batch.flatMap((file, at) => {
      const data = contents[at];
      if (data.length > MAX_BYTES || isBinary(data)) return [];
      const [text, homes] = [data.toString("latin1"), homesOf(file.path)];
      const isLikely = ancestorOf(file)?.node.changedBy(parent) || `${homes}` !== file.path || names.test(text);
      return isLikely && !isGenerated(file.name, data, licenceHeaderLength(data)) ? { file, text, homes } : [];
    });
    const earlier = await workspace.evidence.read(likely.map(({ file }) => earlierBlob(file)));
    for (const [at, { file, text, homes }] of likely.entries()) {
      const [ancestor, before] = [ancestorOf(file), earlier[at].toString("latin1")];
      const [added, asked] = [addedLines(before, text), refactoring.questions];
      const holder = { places, path: file.path, system: moduleSystemOf(file.name), text };
      let isSuspect = homes.some((path) => result.stages.has(path));
      // An import that the editor removed comes back if the mover put it on another line.
      isSuspect ||=
        Boolean(ancestor?.node.changedBy(parent)) &&
        [...addedLines(text, before)].some((line) => isImportLine(file.name, line));
      for (const place of homes)
        isSuspect ||= (await findRewrites({ ...holder, place }, (line) => added.has(line), false)).length > 0;
      if (isSuspect || refactoring.questions > asked) suspects.push({ file, ancestor, places: homes, text, before });
    }
  }
  return suspects;
}
