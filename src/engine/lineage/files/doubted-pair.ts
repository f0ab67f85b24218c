import type { FileEntry } from "../../merge/path-node.js";
import { FULL_SCORE } from "../../merge/spans.js";
import { shortId } from "../../objects/commit.js";
import { isSettings } from "../../syntax/kinds.js";
import { isStockName } from "../../syntax/path-names.js";
import { namesAreAlike } from "../../syntax/path-words.js";
import { referencesFor } from "../../words/word-index.js";
import { licenceHeaderLength, overlap, plainLikeness, UNRELATED, wordsOf } from "../../words/words.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import { describeFate, movingCommit } from "../history/branch-history.js";
import type { Lineage } from "../lineage.js";
import { NEARLY_EXACT } from "../look-alikes/group.js";
import type { FileMove } from "./move.js";
import { isSoleSurvivor, replacedModule } from "./objections.js";

/** So many shared lines of their own are no accident, whatever history says. */
const MANY_LINES = 40;
const MOSTLY_SAME = FULL_SCORE * 0.75;

/** What two files have in common once the licence header and the lines that nearby files have too are left out. */
async function compareOwnText(
  mover: Lineage,
  source: FileEntry,
  destination: FileEntry,
): Promise<"much" | "some" | "only boilerplate"> {
  if (source.id === destination.id) return "some";
  const references = referencesFor([source, destination]);
  const [before, after, ...others] = await mover.workspace.evidence.read([source.id, destination.id, ...references]);
  const boilerplate = new Set(others.flatMap((data) => [...wordsOf(data).lines]));
  const [old, current] = [before, after].map((data) => wordsOf(data, boilerplate));
  if (overlap(old.lines, current.lines) >= MANY_LINES) return "much";
  const hasBoilerplate = licenceHeaderLength(before) > 0 || old.lines.length < wordsOf(before).lines.length;
  return hasBoilerplate && old.lines.length > 0 && plainLikeness(old, current) < UNRELATED
    ? "only boilerplate"
    : "some";
}

/** Reasons to think that a pair with no rival is two different files. */
export async function doubtPair(
  mover: Lineage,
  source: FileEntry,
  destination: FileEntry,
  score: number,
): Promise<FileMove | undefined> {
  const { neighbours, history, changes } = mover;
  const sameName = source.name === destination.name;
  const alone = await isSoleSurvivor(mover, source, destination);
  // Other neighbours are no match for a text that is mostly the same, unless any module has one like it.
  const isAnyones = isStockName(source.name) || isSettings(source.name) || score < MOSTLY_SAME;
  const module =
    alone && isAnyones && (sameName || source.id === destination.id) ? replacedModule(source, destination) : undefined;
  if (!alone && score >= (sameName ? MOSTLY_SAME : NEARLY_EXACT)) return undefined;
  if (neighbours.expect(source, (path) => path === destination.path)) return undefined;

  const fate = await history.fateOf(source);
  if (fate?.kind === "moved" && fate.to !== destination.path) {
    const successor = changes.added.at(fate.to);
    const evidence = [seen("commit", describeFate(fate)), seen("gits-pair")];
    if (successor) return { source, destination: successor, evidence, movedIn: movingCommit(fate) };
  }
  if (fate?.kind === "moved" && fate.exact && !module) return undefined;
  const shared = await compareOwnText(mover, source, destination);
  if (shared === "much") return undefined;
  const created = fate?.kind === "deleted" ? await history.createdAfter(destination, fate.commit) : undefined;
  const onlyBoilerplate = shared === "only boilerplate" && !namesAreAlike(source.name, destination.name);
  const evidence: Evidence[] = [];
  if (fate && created)
    evidence.push(
      seen("history", `${describeFate(fate)}, while ${destination.path} was created later, in ${shortId(created)}`),
    );
  if (module) evidence.push(seen("neighbours", module));
  if (onlyBoilerplate) evidence.push(seen("content", "they share little but boilerplate"));
  return evidence.length > 0 ? { source, destination: undefined, evidence } : undefined;
}
