import type { Subject } from "../corrections/decisions.js";
import {
  type DirectoryMove,
  describeMove,
  mayHaveMoved,
  traceDirectory,
} from "../lineage/directories/directory-move.js";
import { inboxEvidence } from "../lineage/directories/inbox.js";
import { isFurniture, mayBeVacated, traceVacated } from "../lineage/directories/vacated-directory.js";
import { readChanges } from "../merge/changes.js";
import type { PathNode } from "../merge/path-node.js";
import { relocatedBy } from "../merge/plan.js";
import { ANCESTOR, opposite, type Parent } from "../merge/sides.js";
import { visitNodes } from "../merge/tree-walk.js";
import { isInside, type Path, reroot, showDirectory } from "../objects/path.js";
import { frozenPlace, namesPendingWork } from "../words/frozen-copy.js";
import type { Audit, Mover } from "./audit.js";
import { findCopies, type Split } from "./directory-split.js";
import { type Draft, keepChoice, MAX_CHOICES, moveChoice } from "./draft.js";

/** A second destination with this share of the first one's files makes it a split. */
const EVEN_SPLIT = 0.8;
/** These work only at the root, wherever the code goes. */
const FORGE_SETTINGS = /^\.(?:github\/|gitlab|circleci\/|gitmodules$)/;

/** The files that one parent put into one old directory, directly or in new subdirectories. */
export interface Arrival {
  directory: PathNode;
  direct: boolean;
  additions: Subject[];
}

/**
 * Arrivals in directories that `mover` may have moved. In an ordinary merge there are none, and nothing is read.
 * `reused` are the files that it is known to have moved, and whose paths it has used again.
 */
export async function findArrivals({ merge }: Audit, mover: Parent, reused: readonly Path[]): Promise<Arrival[]> {
  const parent = opposite(mover);
  const relocated = relocatedBy(parent, merge.plan.relocations);
  const subject = ({ path }: { path: Path }): Subject => ({
    role: "addition",
    parent,
    path,
    picked: relocated.get(path) ?? path,
  });
  // On a long-lived branch every entry has changed, so that alone is no sign.
  const lostMost = ({ children = [] }: PathNode): boolean => {
    const old = children.filter((node) => node.version(ANCESTOR) && !isFurniture(node.name));
    return 2 * old.filter((node) => !node.version(mover)).length >= Math.max(old.length, 1);
  };
  const isVacated = (directory: PathNode): boolean =>
    mayBeVacated(directory, mover) && (lostMost(directory) || reused.some((path) => isInside(path, directory.path)));
  const directories = [merge.walk.root].filter((root) => !root.soleChanger && isVacated(root));
  visitNodes(merge.walk.root, (node) => {
    const shared = !node.soleChanger && node.directory(ANCESTOR) !== undefined && node.directory(parent) !== undefined;
    if (shared && (mayHaveMoved(node, mover) || isVacated(node))) directories.push(node);
    return shared;
  });

  const arrivals: Arrival[] = [];
  for (const directory of directories) {
    const children = directory.children ?? [];
    const files = children.filter((node) => node.file(parent) && !node.file(ANCESTOR) && !node.file(mover));
    if (files.length > 0) arrivals.push({ directory, direct: true, additions: files.map(subject) });
    const nested: Subject[] = [];
    for (const node of children) {
      if (!node.directory(parent) || node.directory(ANCESTOR) || node.directory(mover)) continue;
      for (const file of (await readChanges(merge.walk, parent, node)).added.all) nested.push(subject(file));
    }
    if (nested.length > 0) arrivals.push({ directory, direct: false, additions: nested });
  }
  return arrivals;
}

const changesOnlyCase = ({ from, destinations }: DirectoryMove): boolean =>
  from.toLowerCase() === destinations[0][0].toLowerCase();

function isFirm(move: DirectoryMove): boolean {
  const [[, votes]] = move.destinations;
  const found = move.destinations.reduce((sum, [, count]) => sum + count, 0);
  const clear = 3 * votes >= 2 * found && 2 * votes >= move.left && votes >= 3 * move.staying.length;
  return clear && (votes >= 2 || changesOnlyCase(move));
}

interface Traced {
  move: DirectoryMove;
  firm: boolean;
}

/** The move of a directory whose name is in use again, unless it was only cleared out and has kept its purpose. */
async function traceReuse(mover: Mover, directory: PathNode): Promise<Traced | undefined> {
  const move = await traceVacated(mover, directory);
  if (!move) return undefined;
  const firm = move.staying.length === 0 && isFirm(move);
  const old = (directory.children ?? []).filter((node) => node.version(ANCESTOR) && node.changedBy(mover.parent));
  // Without a file of its own, the root may just have had its directories gathered in one.
  if (!directory.parent) return old.some((node) => node.file(ANCESTOR)) ? { move, firm } : undefined;
  const [witness] = mover.neighbours.exodus(directory).left;
  const movedIn = witness && (await mover.history.removedWith(directory.path, witness));
  const isTied = old.some(
    (node) => node.changedBy(mover.other) || (node.version(mover.parent) && !isFurniture(node.name)),
  );
  return isTied || movedIn ? { move: { ...move, movedIn }, firm: firm && isTied } : undefined;
}

/** The directory's own move; or that of a vanished one above it, if that says the same with more weight, or alone says anything. */
async function traceUpwards(mover: Mover, { directory, direct }: Arrival): Promise<Traced | undefined> {
  const own = directory.parent && (await traceDirectory(mover, directory, direct));
  if (own && isFirm(own)) return { move: own, firm: true };
  const vacated = await traceReuse(mover, directory);
  if (vacated) return vacated;
  for (let above = directory.parent; above && !above.directory(mover.parent); above = above.parent) {
    const outer = await traceDirectory(mover, above, false);
    if (!outer || !isFirm(outer)) continue;
    if (!own) return { move: outer, firm: false };
    const agrees = reroot(own.from, outer.from, outer.destinations[0][0]) === own.destinations[0][0];
    if (agrees) return { move: outer, firm: true };
  }
  return own && { move: own, firm: false };
}

function aboutAddition(
  { parent }: Mover,
  addition: Subject,
): Pick<Draft, "kind" | "mover" | "source" | "picked" | "subjects"> {
  return {
    kind: "directory-rename",
    mover: parent,
    source: addition.path,
    picked: addition.picked,
    subjects: [addition],
  };
}

function followDraft(mover: Mover, addition: Subject, move: DirectoryMove, firm: boolean): Draft {
  const { path, picked } = addition;
  const choices = move.destinations
    .slice(0, MAX_CHOICES - 1)
    .map((destination) =>
      moveChoice(path, reroot(path, move.from, destination[0]), [describeMove(mover.name, move, destination)]),
    );
  if (picked !== null && picked !== path && !choices.some((choice) => choice.path === picked))
    choices.push(moveChoice(path, picked, []));
  const [suggestion, ...others] = choices;
  const git = picked === path ? "Git leaves it where it is." : `Git moves it to ${picked}.`;
  return {
    ...aboutAddition(mover, addition),
    suggestion,
    alternatives: [...others, keepChoice(path, [])],
    weight: !firm ? "thin" : picked === suggestion.path ? "agreed" : "firm",
    message: `${path} is new in ${mover.otherName}, and ${suggestion.evidence[0]}, so it ${firm ? "belongs" : "may belong"} at ${suggestion.path}. ${git}`,
    move: { from: move.from, to: move.destinations[0][0] },
    movedIn: move.movedIn,
  };
}

/** Git follows a directory that the evidence says has not moved. */
function stayDraft(mover: Mover, addition: Subject, inbox: string | undefined): Draft {
  const { path, picked } = addition;
  const asks = mover.audit.merge.options.directoryRenames === "conflict";
  const reason = inbox ? "its directory is an inbox that has not moved" : "little shows that its directory has moved";
  return {
    ...aboutAddition(mover, addition),
    suggestion: keepChoice(path, inbox ? [inbox] : []),
    alternatives: [moveChoice(path, picked ?? path, [])],
    weight: !inbox ? "thin" : asks ? "noted" : "firm",
    message: `${path} is new in ${mover.otherName}. Git moves it to ${picked}, but ${reason}.`,
  };
}

function splitOf(mover: Mover, directory: PathNode, move: DirectoryMove): Split | undefined {
  const even = move.destinations.filter(([, count]) => count >= EVEN_SPLIT * move.destinations[0][1]);
  if (even.length < 2 || move.from !== directory.path) return undefined;
  return {
    directory,
    successors: even.map((entry) => ({ path: entry[0], evidence: describeMove(mover.name, move, entry) })),
  };
}

/** Evidence that a directory was only emptied, and that new files still belong in it. */
async function reasonToStay(
  { audit, line, parent }: Mover,
  { from, destinations: [[to]], staying }: DirectoryMove,
): Promise<string | undefined> {
  if (from === "") return undefined;
  const isRefilled = audit.merge.walk
    .find(from)
    ?.children?.some((node) => node.file(parent) && node.changedBy(parent) && !isFurniture(node.name));
  const frozen = isRefilled || namesPendingWork(from) ? frozenPlace(from, to) : undefined;
  if (frozen) return `its files were put away in ${showDirectory(to)}: ${frozen}`;
  return line && inboxEvidence(audit.budget, from, line, new Set(staying));
}

/** Findings for the files of one arrival, or the split that leaves them without a clear home. */
export async function judgeArrival(mover: Mover, arrival: Arrival): Promise<Draft[] | Split> {
  const { directory, additions } = arrival;
  const [witness] = directory.directory(mover.parent) ? [] : mover.neighbours.exodus(directory).left;
  const copies = witness && (await findCopies(mover, directory, witness));
  if (copies) return copies;

  const traced = await traceUpwards(mover, arrival);
  const inbox = traced && (await reasonToStay(mover, traced.move));
  if (!traced || inbox) {
    return additions.filter(({ path, picked }) => picked !== path).map((addition) => stayDraft(mover, addition, inbox));
  }
  const { move, firm } = traced;
  const [[target]] = move.destinations;
  const staysAtRoot = (path: Path): boolean =>
    move.from === "" && (FORGE_SETTINGS.test(path) || (move.staying.length > 0 && isFurniture(path)));
  const outside = additions.filter(
    ({ path }) => !(isInside(target, move.from) && isInside(path, target)) && !staysAtRoot(path),
  );
  return splitOf(mover, directory, move) ?? outside.map((addition) => followDraft(mover, addition, move, firm));
}
