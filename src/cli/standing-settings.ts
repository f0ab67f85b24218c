import type { Hint } from "../engine/hints/hint.js";
import { parseCommit } from "../engine/objects/commit.js";
import type { ObjectId, ObjectStore } from "../engine/objects/store.js";
import { isDirectory, isRegular, parseTree, type TreeEntry } from "../engine/objects/tree.js";
import type { Report } from "../engine/report.js";
import { terminalText } from "../report/terminal-text.js";

/** What the commands take from the repository's settings file. */
export interface StandingSettings {
  ignore: string[];
  disable?: string[];
  hints: Hint[];
}

const [DIRECTORY, FILE] = [".github", "merge-preview.yml"];

/** The steps of a rebase each read the file again. */
const warned = new Set<string>();

function warn(text: string): void {
  if (!warned.has(text)) console.error(terminalText(`warning: ${DIRECTORY}/${FILE}${text}`));
  warned.add(text);
}

/** The settings as `commit` has them. A mistake in them is a warning, and the rest still holds. */
export async function readSettings(store: ObjectStore, commit: ObjectId | undefined): Promise<StandingSettings> {
  const entryIn = async (tree: ObjectId, name: string): Promise<TreeEntry | undefined> =>
    parseTree(tree, (await store.read("tree", [tree]))[0]).find((entry) => entry.name === name);
  const root = commit && parseCommit(commit, (await store.read("commit", [commit]))[0]).tree;
  const directory = root ? await entryIn(root, DIRECTORY) : undefined;
  const file = directory && isDirectory(directory) ? await entryIn(directory.id, FILE) : undefined;
  if (!file) return { ignore: [], hints: [] };
  if (!isRegular(file)) {
    warn(" is not a plain file, and was not read");
    return { ignore: [], hints: [] };
  }
  const [{ parseSettings }, [data]] = await Promise.all([
    import("../settings/settings.js"),
    store.read("blob", [file.id]),
  ]);
  const { settings, problems } = parseSettings(data);
  for (const { line, message } of problems) warn(`, line ${line}: ${message}`);
  return { ignore: settings.ignore, disable: settings.disable, hints: settings.hints };
}

/** A standing hint is about one move, which most merges never meet. So it shows only where it applies. */
export function withoutIdleStanding(report: Report, { hints: { length } }: StandingSettings): Report {
  const hints = report.hints.filter(({ status }, index) => index >= length || status === "applied");
  return { ...report, hints, corrected: hints.length === 0 ? null : report.corrected };
}
