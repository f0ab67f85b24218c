import { isDefined } from "../../collections.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import { opposite, type Parent } from "../../merge/sides.js";
import { FULL_SCORE } from "../../merge/spans.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isRegular } from "../../objects/tree.js";
import { isGenerated } from "../../syntax/notices.js";
import { diffTexts } from "../../text/diff.js";
import { isBinary, type Region } from "../../text/lines.js";
import { stampOf } from "../../words/stamp.js";
import { Text } from "../../words/text.js";
import { licenceHeaderLength, type Words } from "../../words/words.js";
import type { Lineages } from "../lineage.js";
import { type Destination, Destinations } from "./destinations.js";
import { Source, type Target } from "./matches.js";
import { choosePool, type Loser } from "./pool.js";
import { Runs } from "./runs.js";
import { losesWholeBlock, sampleLostLines } from "./samples.js";
import { editsNearRemovals, movesLinesNear, withLookAlikes } from "./signs.js";

const MAX_FILE_BYTES = 2 * 1024 * 1024;
/** For one side of one merge. */
const MAX_SOURCE_BYTES = 64 * 1024 * 1024;
const MAX_TARGETS = 32;
/** A file that git pairs, and finds no more alike than this, may be one of several parts. */
const PART = 0.75 * FULL_SCORE;
const BATCH = 200;

export interface Edited {
  path: Path;
  text: Text;
  /** Against the ancestor, as git sees them. */
  hunks: Region[];
}

/** One ancestor's file that both sides changed, and where the mover put its lines. */
export interface Trace {
  file: FileEntry;
  ancestor: Text;
  /** The other side's version, under whatever name. Undefined if it deleted the file. */
  edited: Edited | undefined;
  own: Target | undefined;
  /** The hunks that turn the ancestor into `own`, as git sees them. */
  gitsHunks: Region[];
  runs: Runs;
  /** The same, had the mover written nothing but `own`. */
  ownRuns: Runs;
}

/** A file traced into its own next version, and samples of the lines that are not there. */
export interface Search {
  trace: Trace;
  samples: Words[];
}

export const isText = (data: Buffer): boolean =>
  data.length <= MAX_FILE_BYTES && !isBinary(data) && stampOf(data) === undefined;

/** What git takes for one parent's version of an ancestor's file. */
export function versionOf({ pairings }: TreeMerge, parent: Parent, { node }: FileEntry): FileEntry | undefined {
  const file = pairings[parent].bySource.get(node)?.destination ?? node.file(parent);
  return file && isRegular(file) ? file : undefined;
}

export function traceInto(
  file: FileEntry,
  ancestor: Text,
  edited: Trace["edited"],
  own: Target | undefined,
  gitsHunks: Region[],
): Trace {
  const source = new Source(ancestor, own && gitsHunks);
  const runs = new Runs(source, own ? source.matchesIn(own) : []);
  return { file, ancestor, edited, own, gitsHunks, runs, ownRuns: runs };
}

function loserOf({ file, own, ownRuns, edited }: Trace): Loser {
  let kept: Set<number> | undefined;
  return {
    file,
    mentions(word) {
      kept ??= new Set(own?.text.words);
      return ownRuns.source.countOf(word) > 0 || kept.has(word);
    },
    lostWholeBlock: !own || !edited || losesWholeBlock(ownRuns, edited.hunks),
  };
}

/**
 * Finds where one parent put the lines of these files. It reads that parent's other files only if an edit lies near
 * lines that left. A file from which no lines went has no trace.
 */
export async function traceFiles(
  lineages: Lineages,
  mover: Parent,
  files: readonly FileEntry[],
  visit: (trace: Trace) => Promise<void>,
): Promise<void> {
  const { merge, boundsReached } = lineages;
  const reached = (bound: string): void => void boundsReached.add(bound);
  const { workspace } = merge.walk;
  const searches: Search[] = [];
  const versionsOf = (file: FileEntry): (FileEntry | undefined)[] => [
    file,
    versionOf(merge, mover, file),
    versionOf(merge, opposite(mover), file),
  ];
  const idsOf = (file: FileEntry): ObjectId[] => versionsOf(file).map((version) => version?.id ?? workspace.emptyBlob);
  const settled: Trace[] = [];
  let room = MAX_SOURCE_BYTES;
  await workspace.evidence.forItems(files, idsOf, (file, contents) => {
    if (idsOf(file).some((id) => workspace.unreadable.has(id))) return;
    const [, moved, edited] = versionsOf(file);
    if (!contents.every(isText)) {
      if (!contents.some(isBinary) && contents.some(({ length }) => length > MAX_FILE_BYTES))
        reached("Moved code was not followed in files of over 2 MB.");
      return;
    }
    if (isGenerated(file.name, contents[0], licenceHeaderLength(contents[0]))) return;
    const [ancestor, movedText, editedText] = contents.map((data) => new Text(data));
    const [moves, edits] = [moved, edited].map((version, at) =>
      version
        ? (merge.merger.hunksOf(file.id, version.id) ?? diffTexts(contents[0], contents[at + 1]))
        : [{ aStart: 0, aEnd: ancestor.lines.length, bStart: 0, bEnd: 0 }],
    );
    const isStill =
      moved?.path === file.path &&
      !movesLinesNear(ancestor, movedText, moves, edits) &&
      withLookAlikes(ancestor, editsNearRemovals(edits, moves)).length === 0;
    if (isStill) return;
    room -= contents[0].length;
    if (room < 0) return reached("Moved code was followed only in the first 64 MB of the files concerned.");
    const own = moved && { path: moved.path, text: movedText, own: true };
    const trace = traceInto(
      file,
      ancestor,
      edited && { path: edited.path, text: editedText, hunks: edits },
      own,
      own ? moves : [],
    );
    const isPart = (merge.pairings[mover].bySource.get(file.node)?.score ?? FULL_SCORE) < PART;
    const samples = sampleLostLines(trace.ownRuns, edits, isPart);
    if (samples.length > 0) searches.push({ trace, samples });
    else settled.push(trace);
  });
  async function finish(trace: Trace): Promise<void> {
    if (trace.runs.source.isTooRepetitive) reached("Moved code was not followed in very repetitive files.");
    else await visit(trace);
  }
  for (const trace of settled.splice(0)) await finish(trace);
  await searchElsewhere(lineages, mover, searches, finish);
}

/** Looks in the mover's other files for the lines that these lost. It empties `searches`. */
export async function searchElsewhere(
  lineages: Lineages,
  mover: Parent,
  searches: Search[],
  finish: (trace: Trace) => Promise<void>,
): Promise<void> {
  if (searches.length === 0) return;
  const { merge, boundsReached } = lineages;
  const reached = (bound: string): void => void boundsReached.add(bound);
  const { workspace } = merge.walk;
  const { changes, history } = await lineages.of(mover);
  const losers = searches.map(({ trace }) => loserOf(trace));
  const destinations = new Destinations(changes, merge.pairings[mover]);
  await destinations.read(
    workspace,
    await choosePool(changes, losers, reached, (file) => history.changedWith(file)),
    losers.map(({ file }) => file),
    searches.map(({ samples }) => samples[samples.length - 1]),
  );
  const shortlists = searches.map(({ trace, samples }): Destination[] => {
    const files = new Set(
      samples.flatMap((sample) => destinations.shortlist(sample, ({ path }) => path !== trace.own?.path)),
    );
    if (files.size > MAX_TARGETS) reached(`The code of one file was looked for in no more than ${MAX_TARGETS} others.`);
    return [...files].slice(0, MAX_TARGETS).map((file) => destinations.of(file, trace.file));
  });
  const blobsOf = (shortlist: readonly Destination[]): ObjectId[] =>
    shortlist.flatMap(({ file, before }) => [file.id, before?.id]).filter(isDefined);
  await workspace.evidence.prefetch(shortlists.flatMap(blobsOf));
  while (searches.length > 0) {
    const [batch, lists] = [searches.splice(0, BATCH), shortlists.splice(0, BATCH)];
    const ids = [...new Set(lists.flatMap(blobsOf))];
    const contents = await workspace.evidence.read(ids);
    const texts = new Map(ids.map((id, at) => [id, isText(contents[at]) ? new Text(contents[at]) : undefined]));
    for (const [at, { trace }] of batch.entries()) {
      const { source, matches } = trace.ownRuns;
      const elsewhere = lists[at].flatMap(({ file, before }) => {
        const text = texts.get(file.id);
        return text
          ? source.matchesIn({ path: file.path, text, own: false, before: before && texts.get(before.id) })
          : [];
      });
      await finish(
        elsewhere.length > 0 ? { ...trace, runs: new Runs(source, [...matches, ...elsewhere], destinations) } : trace,
      );
    }
  }
}
