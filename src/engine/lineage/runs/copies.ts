import { groupBy } from "../../collections.js";
import type { CarriedEdit } from "../../corrections/carrying/carry.js";
import { nameOf } from "../../objects/path.js";
import { areOfAKind, isProse } from "../../syntax/kinds.js";
import { forwardsTo, frozenCopy, stillDefined, wasStartedAfresh } from "../../words/frozen-copy.js";
import type { Text } from "../../words/text.js";
import type { Source } from "./matches.js";
import { type Run, takesEdit } from "./runs.js";
import type { Trace } from "./trace.js";

/** What a fresh start keeps of a file: a title, or a heading here and there. */
const SKELETON_LINES = 3;
const TEST = /(?<![a-z])(?:test|spec\b|assert|expect|mock)|Test|IT\.|Spec\./;
const CHANGELOG = /^(?:change(?:log|s)|history|news|release[-_]?notes)\b/i;

/** Whether a file has started to use a name that stands at the top of a run's new home. */
function isCalledBy(caller: Text, { target: { text }, bStart }: Run, source: Source): boolean {
  const words = text
    .headingsOf(bStart)
    .flatMap((line) => [...text.words.subarray(text.lineStarts[line], text.lineStarts[line + 1])]);
  return words.some((word) => source.countOf(word) === 0 && caller.words.includes(word));
}

/** A copy is no move. Gives a clause if the source may still do the job, or a home of these edits be an archive of it. */
export function whyCopied({ file, ancestor, own, runs }: Trace, edits: readonly CarriedEdit[]): string | undefined {
  const moves = edits.filter(({ way }) => way === "away").map(({ move }) => move);
  const log = CHANGELOG.test(file.name) || own ? undefined : moves.find(({ path }) => CHANGELOG.test(nameOf(path)));
  if (log) return `the note has been published in ${log.path}`;
  if (own?.path !== file.path) return undefined;
  const isEdited = (run: Run): boolean => moves.some((move) => takesEdit(run, move));
  for (const [{ path, text }, there] of groupBy(runs.all.filter(isEdited), ({ target }) => target)) {
    const found = there.flatMap(({ matches }) => matches.map(({ line }) => line)).filter((line) => !runs.isLost(line));
    const lines = new Set([...there.flatMap(({ aStart }) => ancestor.headingsOf(aStart)), ...found]);
    const moved = [...lines].filter((line) => !ancestor.opensType(line)).map((line) => ancestor.lines[line]);
    const frozen = frozenCopy(file.path, path, ancestor.data, text.data);
    const kept = stillDefined(Buffer.from(moved.join(""), "latin1"), own.text.data);
    if (!areOfAKind(file.name, nameOf(path)) && isProse(nameOf(path))) return `${path} is not code`;
    if (TEST.test(path) && ![file.path, ...moved].some((text) => TEST.test(text)))
      return `${path} is a test, and the code is not`;
    const forwards =
      forwardsTo(file.path, path, own.text.data) ||
      (!frozen && there.some((run) => isCalledBy(own.text, run, runs.source)));
    if (forwards && !(frozen && kept)) continue;
    if (frozen) return `${path} may be meant to stay as it is: ${frozen}`;
    if (kept) return `${file.path} still defines ${kept}`;
    const isSkeleton = runs.all.every(({ target, aStart, aEnd }) => !target.own || aEnd - aStart <= SKELETON_LINES);
    if (isSkeleton && wasStartedAfresh(ancestor.data, own.text.data)) return `${file.path} was started afresh`;
  }
  return undefined;
}
