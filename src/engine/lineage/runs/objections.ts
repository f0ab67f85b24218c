import { groupBy, isDefined } from "../../collections.js";
import { nameOf } from "../../objects/path.js";
import type { CodeMove } from "../../report.js";
import { areOfAKind, isProse, isSettings } from "../../syntax/kinds.js";
import type { Text } from "../../words/text.js";
import { whyCopied } from "../copies.js";
import { type Evidence, seen } from "../evidence.js";
import { bestChains } from "./chains.js";
import type { Match, Source, Target } from "./matches.js";
import { endInTarget } from "./matches.js";
import { AROUND } from "./origins.js";
import { type Run, takesEdit } from "./runs.js";
import type { Trace } from "./trace.js";

/** What a fresh start keeps of a file: a title, or a heading here and there. */
const SKELETON_LINES = 3;

/** Whether a file has started to use a name that stands at the top of a run's new home. */
function isCalledBy(caller: Text, { target: { text }, bStart }: Run, source: Source): boolean {
  const words = text
    .headingsOf(bStart)
    .flatMap((line) => [...text.words.subarray(text.lineStarts[line], text.lineStarts[line + 1])]);
  return words.some((word) => source.countOf(word) === 0 && caller.words.includes(word));
}

/** Whether the lines around an edit's new place are more like others of the source, which are still at home. */
function copiesWhatStayed({ runs }: Trace, run: Run, { toLine }: CodeMove): boolean {
  const { target } = run;
  const isNear = (match: Match): boolean =>
    match.target === target && Math.abs(target.text.lineOf(match.to) + 1 - toLine) <= AROUND;
  const wordsIn = (matches: readonly Match[]): number => matches.reduce((sum, { start, end }) => sum + end - start, 0);
  const [claimed, moved] = [[run], runs.all].map((some) => some.flatMap(({ matches }) => matches).filter(isNear));
  const stayed = runs.matches.filter(
    (match) => isNear(match) && runs.at(match.line)?.target.own && !runs.isLost(match.line),
  );
  // A heading that stayed behind while its body moved lies beside the run. A twin claims the run's own words.
  const isClaimed = (match: Match): boolean =>
    claimed.some((own) => own.to < endInTarget(match) && match.to < endInTarget(own));
  return bestChains(runs.source, stayed).some(
    (chain) => wordsIn(chain) > wordsIn(moved) && 2 * wordsIn(chain.filter(isClaimed)) > wordsIn(claimed),
  );
}

function objectionTo(trace: Trace, { path, text }: Target, there: readonly Run[]): Evidence | undefined {
  const { file, ancestor, own, runs } = trace;
  const name = nameOf(path);
  if (own?.path !== file.path) return undefined;
  if (!areOfAKind(file.name, name) && isProse(name)) return seen("lives-on", `${path} is not code`);
  const found = there.flatMap(({ matches }) => matches.map(({ line }) => line)).filter((line) => !runs.isLost(line));
  const lines = new Set([...there.flatMap(({ aStart }) => ancestor.headingsOf(aStart)), ...found]);
  const moved = [...lines].filter((line) => !ancestor.opensType(line)).map((line) => ancestor.lines[line]);
  const part = {
    text: Buffer.from(moved.join(""), "latin1"),
    leftOnlyHeadings: runs.all.every(({ target, aStart, aEnd }) => !target.own || aEnd - aStart <= SKELETON_LINES),
    isCalled: there.some((run) => isCalledBy(own.text, run, runs.source)),
  };
  const copied = whyCopied({
    from: file.path,
    to: path,
    before: ancestor.data,
    remains: own.text.data,
    copy: text.data,
    part,
  });
  // Each package or service has its own, and they are written alike.
  const isCounterpart = name === file.name && isSettings(name);
  return (
    copied ??
    (isCounterpart ? seen("rival", `${file.path} is still in use, and ${path} may only be like it`) : undefined)
  );
}

/** What says that the lines to which these edits would go are only a copy, or a look-alike, of the source's. */
export function objectionsToRuns(trace: Trace, moves: readonly CodeMove[]): Evidence[] {
  const edited = trace.runs.all.filter((run) => moves.some((move) => takesEdit(run, move)));
  const twin = edited.find((run) => moves.some((move) => takesEdit(run, move) && copiesWhatStayed(trace, run, move)));
  return [
    twin && seen("lives-on", `${twin.target.path} is more like other lines, which are still in ${trace.own?.path}`),
    ...[...groupBy(edited, ({ target }) => target)].map(([target, there]) => objectionTo(trace, target, there)),
  ].filter(isDefined);
}
