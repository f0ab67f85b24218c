import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { nameOf, type Path } from "../../objects/path.js";
import { isRegular, MODE } from "../../objects/tree.js";
import type { Lineage } from "../lineage.js";

interface Submodule {
  name: string;
  path?: Path;
  url?: string;
}

const SECTION = /^\s*\[\s*(?:submodule\s+"(.*)")?/i;
const SETTING = /^\s*(path|url)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^#;]*))/i;

function parseSubmodules(data: Buffer): Submodule[] {
  const submodules: Submodule[] = [];
  let current: Submodule | undefined;
  for (const line of data.toString().split("\n")) {
    const section = SECTION.exec(line);
    if (section) current = section[1] === undefined ? undefined : { name: section[1] };
    if (section && current) submodules.push(current);
    const [, key, quoted, bare] = SETTING.exec(line) ?? [];
    if (current && key)
      current[key.toLowerCase() as "path" | "url"] = (quoted?.replace(/\\(.)/g, "$1") ?? bare.trim()).replace(
        /\/$/,
        "",
      );
  }
  return submodules;
}

const addressOf = ({ url = "" }: Submodule): string => url.replace(/\.git$/, "");

/** Where `.gitmodules` says that these submodules went: the entry kept its address, or its name and repository's name. */
export async function followSubmodules(
  { merge, workspace, changes, parent }: Lineage,
  files: readonly FileEntry[],
): Promise<Map<FileEntry, FileEntry>> {
  const moves = new Map<FileEntry, FileEntry>();
  const sources = files.filter(({ mode }) => mode === MODE.submodule);
  const node = sources.length > 0 ? merge.walk.find(".gitmodules") : undefined;
  const [old, current] = [node?.file(ANCESTOR), node?.file(parent)];
  if (!old || !current || !isRegular(old) || !isRegular(current)) return moves;
  const [before, after] = (await workspace.evidence.read([old.id, current.id])).map(parseSubmodules);
  const isNew = ({ path = "" }: Submodule): boolean => changes.added.at(path)?.mode === MODE.submodule;
  const isGone = ({ path = "" }: Submodule): boolean => changes.deleted.at(path) !== undefined;
  for (const source of sources) {
    const entry = before.find(({ path }) => path === source.path);
    if (!entry?.url) continue;
    const sameName = (other: Submodule): boolean =>
      other.name === entry.name && nameOf(addressOf(other)) === nameOf(addressOf(entry));
    const sameAddress = (other: Submodule): boolean => addressOf(other) === addressOf(entry);
    for (const matches of [sameName, sameAddress]) {
      const [successor, second] = after.filter(isNew).filter(matches);
      if (!successor || second || before.filter(isGone).filter(matches).length > 1) continue;
      moves.set(source, changes.added.at(successor.path as Path) as FileEntry);
      break;
    }
  }
  return moves;
}
