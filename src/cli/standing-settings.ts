import { formatHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import { parseCommit } from "../engine/objects/commit.js";
import type { Path } from "../engine/objects/path.js";
import type { ObjectId, ObjectStore } from "../engine/objects/store.js";
import { isDirectory, isRegular, parseTree, type TreeEntry } from "../engine/objects/tree.js";
import type { Report } from "../engine/report.js";
import { tryGit } from "../git/run-git.js";
import { terminalText } from "../report/terminal-text.js";

/** What the commands take from the repository's settings file. */
export interface StandingSettings {
  ignore: string[];
  disable?: string[];
  hints: Hint[];
}

const [DIRECTORY, FILE] = [".github", "merge-preview.yml"];

/** Each costs a search of history. */
const MAX_SEARCHED_HINTS = 20;

/** The steps of a rebase each read the file again. */
const warned = new Set<string>();

/** What someone who meant `FILE` may have called it. */
const MISNAMED = /^\.?merge[-_. ]?preview\.ya?ml$/i;

function warn(text: string, name = FILE): void {
  const line = terminalText(`warning: ${DIRECTORY}/${name}${text}`);
  if (!warned.has(line)) console.error(line);
  warned.add(line);
}

/** The settings as `commit` has them. A mistake in them is a warning, and the rest still holds. */
export async function readSettings(store: ObjectStore, commit: ObjectId | undefined): Promise<StandingSettings> {
  const entriesOf = async (tree: ObjectId): Promise<readonly TreeEntry[]> =>
    parseTree(tree, (await store.read("tree", [tree]))[0]);
  const root = commit && parseCommit(commit, (await store.read("commit", [commit]))[0]).tree;
  const directory = root ? (await entriesOf(root)).find(({ name }) => name === DIRECTORY) : undefined;
  const entries = directory && isDirectory(directory) ? await entriesOf(directory.id) : [];
  for (const { name } of entries)
    if (name !== FILE && MISNAMED.test(name)) warn(` was not read: the settings file must be named ${FILE}`, name);
  const file = entries.find(({ name }) => name === FILE);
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

/** Most merges never meet a standing hint, so only history can tell one with a mistyped path from one that is idle. */
export async function warnOfUnknownPaths(
  directory: string,
  { hints }: StandingSettings,
  tips: readonly ObjectId[],
  store: ObjectStore,
): Promise<void> {
  // A shallow clone does not have all of history, and a partial one would have to fetch it.
  if (store.shallowCommits?.size || store.prefetch) return;
  const isUnknown = async (path: Path): Promise<boolean> => {
    const forms = [path, path.normalize("NFC"), path.normalize("NFD")].map((form) => `:(top,literal)${form}`);
    const found = await tryGit(["rev-list", "-1", ...tips, "--", ...forms], { directory }).catch(() => undefined);
    return found?.status === 0 && found.stdout.length === 0;
  };
  for (const hint of hints.slice(0, MAX_SEARCHED_HINTS)) {
    // Its destination may well be new.
    const path = "from" in hint ? hint.from : "path" in hint && hint.path;
    if (path && (await isUnknown(path)))
      warn(`: the hint "${formatHint(hint)}" does nothing, because no commit of either branch has ${path}`);
  }
}

/** A standing hint is about one move, which most merges never meet. So it shows only where it applies. */
export function withoutIdleStanding(report: Report, { hints: { length } }: StandingSettings): Report {
  const hints = report.hints.filter(({ status }, index) => index >= length || status === "applied");
  return { ...report, hints, corrected: hints.length === 0 ? null : report.corrected };
}
