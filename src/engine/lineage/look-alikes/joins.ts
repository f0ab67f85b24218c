import { isDefined } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { isRegular } from "../../objects/tree.js";
import { overlap, readWords, type Words } from "../../words/words.js";
import type { Solution } from "./solve.js";

const NEARLY_ALL = 0.8;
const MAX_PARTS = 4;

/** Whether a text has lines of its own beside another, and nearly all of those are in `whole`. */
function isPartOf(part: Words, other: Words, whole: Words): boolean {
  const shared = new Set(other.lines);
  const own = part.lines.filter((line) => !shared.has(line));
  return own.length >= Math.max(2, part.lines.length / 3) && overlap(own, whole.lines) >= NEARLY_ALL * own.length;
}

/** A new file, a source that seems to have become it, and the other sources that claim it too. */
interface Contest {
  source: FileEntry;
  whole: FileEntry;
  rivals: FileEntry[];
}

function contestOf({ matching, resemblance }: Solution, source: FileEntry): Contest | undefined {
  const { mover } = matching;
  const whole = mover.pickOf(source) ?? matching.bySource.get(source)?.destination ?? resemblance?.optionsOf(source)[0];
  if (!whole || whole.id === source.id || !isRegular(whole)) return undefined;
  const owner = matching.byDestination.get(whole)?.source;
  const claimants = [
    owner,
    mover.pairing.byDestination.get(whole.node)?.source,
    ...(owner ? [] : (resemblance?.rivalsOf(source, whole).slice(0, MAX_PARTS) ?? [])),
  ];
  const rivals = claimants
    .filter(isDefined)
    .filter((file) => file !== source && file.id !== whole.id && isRegular(file));
  return rivals.length > 0 ? { source, whole, rivals } : undefined;
}

/** The sources whose rival for a new file is no look-alike of theirs, because that file holds them both. */
export async function findJoined(solution: Solution, sources: readonly FileEntry[]): Promise<Set<FileEntry>> {
  const contests = sources.map((source) => contestOf(solution, source)).filter(isDefined);
  const texts = await readWords(
    solution.matching.mover.workspace,
    contests.flatMap(({ source, whole, rivals }) => [source, whole, ...rivals]).map(({ id }) => id),
  );
  const isJoined = ({ source, whole, rivals }: Contest): boolean => {
    const [own, both, ...others] = [source, whole, ...rivals].map(({ id }) => texts.get(id) as Words);
    return others.some((other) => isPartOf(own, other, both) && isPartOf(other, own, both));
  };
  return new Set(contests.filter(isJoined).map(({ source }) => source));
}
