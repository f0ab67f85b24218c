import { describeFate, movingCommit } from "../lineage/history/branch-history.js";
import { NEARLY_EXACT } from "../lineage/look-alikes/group.js";
import type { FileEntry, PathNode } from "../merge/path-node.js";
import { ANCESTOR } from "../merge/sides.js";
import { FULL_SCORE } from "../merge/spans.js";
import { shortId } from "../objects/commit.js";
import { parentOf, reroot, showDirectory } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { namesAreAlike } from "../words/path-words.js";
import { referencesFor } from "../words/word-index.js";
import { licenceHeaderLength, overlap, plainLikeness, UNRELATED, wordsOf } from "../words/words.js";
import { gitsChoice, whatGitDoes } from "./ambiguous-rename.js";
import type { Mover } from "./audit.js";
import { aboutSource, type Choice, type Draft, deletedChoice, moveChoice } from "./draft.js";

/** So many shared lines of their own are no accident, whatever history says. */
const MANY_LINES = 40;
const SIBLINGS_FOLLOWED = 20;
const MOSTLY_SAME = FULL_SCORE * 0.75;

export interface WrongPick {
  evidence: string[];
  firm: boolean;
  /** Where the file really went, if anywhere. */
  successor?: FileEntry;
  movedIn?: ObjectId;
}

/** What two files have in common once the licence header and the lines that nearby files have too are left out. */
async function compareOwnText(
  mover: Mover,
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

/** Whether a file's directory is gone, and nothing else that was special to it turned up again. */
async function isSoleSurvivor(mover: Mover, source: FileEntry, destination: FileEntry): Promise<boolean> {
  const { neighbours, changes, parent } = mover;
  const from = source.node.parent as PathNode;
  if (from.directory(parent)) return false;
  const to = parentOf(destination.path);
  const isAccountedFor = (file: FileEntry): boolean =>
    (neighbours.successor(file) ?? mover.pickOf(file)) !== undefined ||
    changes.added.at(reroot(file.path, from.path, to))?.id === file.id;
  const special = neighbours
    .exodus(from)
    .left.filter(
      (file) =>
        file !== source && changes.deleted.withId(file.id).length === 1 && changes.added.withId(file.id).length <= 1,
    );
  if (special.length === 0 || special.some(isAccountedFor)) return false;
  await neighbours.learn(special.slice(0, SIBLINGS_FOLLOWED));
  return !special.some((file) => neighbours.successor(file));
}

/** For a sole survivor: the evidence that one module was removed and another created, if its new home is one. */
function replacedModule(source: FileEntry, destination: FileEntry): string | undefined {
  const to = destination.node.parent as PathNode;
  if (to.directory(ANCESTOR) || to.children?.length === 1) return undefined;
  return `the rest of ${showDirectory(parentOf(source.path))} was deleted, and the rest of ${showDirectory(to.path)} is new`;
}

/** Reasons to think that a pair with no rival is two different files. */
export async function doubtPair(
  mover: Mover,
  source: FileEntry,
  destination: FileEntry,
  score: number,
): Promise<WrongPick | undefined> {
  const { neighbours, history, changes } = mover;
  const sameName = source.name === destination.name;
  const alone = await isSoleSurvivor(mover, source, destination);
  const module = alone && (sameName || source.id === destination.id) ? replacedModule(source, destination) : undefined;
  if (!alone && score >= (sameName ? MOSTLY_SAME : NEARLY_EXACT)) return undefined;
  if (neighbours.expect(source, (path) => path === destination.path)) return undefined;

  const fate = await history.fateOf(source);
  if (fate?.kind === "moved" && fate.to !== destination.path) {
    const successor = changes.added.at(fate.to);
    if (successor) return { evidence: [describeFate(fate)], firm: false, successor, movedIn: movingCommit(fate) };
  }
  if (fate?.kind === "moved" && fate.exact && !module) return undefined;
  const shared = await compareOwnText(mover, source, destination);
  if (shared === "much" && !module) return undefined;
  const created = fate?.kind === "deleted" ? await history.createdAfter(destination, fate.commit) : undefined;
  const onlyBoilerplate = shared === "only boilerplate" && !namesAreAlike(source.name, destination.name);
  const evidence: string[] = [];
  if (fate && created)
    evidence.push(`${describeFate(fate)}, while ${destination.path} was created later, in ${shortId(created)}`);
  if (module) evidence.push(module);
  if (onlyBoilerplate) evidence.push("they share little but boilerplate");
  return evidence.length > 0 ? { evidence, firm: evidence.length > 1 } : undefined;
}

export function doubtfulDraft(
  mover: Mover,
  source: FileEntry,
  pick: FileEntry,
  { evidence, firm, successor, movedIn }: WrongPick,
): Draft {
  const suggestion: Choice = successor
    ? moveChoice(source.path, successor.path, evidence)
    : deletedChoice(source.path, evidence);
  const meant = successor ? `moved to ${successor.path}` : "deleted";
  return {
    kind: "doubtful-rename",
    ...aboutSource(mover.parent, source.path, pick.path),
    suggestion,
    alternatives: [gitsChoice(mover, source)],
    weight: firm ? "firm" : "thin",
    message: `${whatGitDoes(mover, source)}, which ${firm ? "is" : "may be"} a different file: in ${mover.name}, ${source.path} ${firm ? "was" : "may have been"} ${meant}.`,
    movedIn,
    dropKey: `${mover.parent} ${source.id}`,
  };
}
