import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { joinPath, nameOf, type Path } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import type { Mention } from "../../syntax/mentions.js";
import { MANIFESTS } from "../../syntax/modules.js";
import type { Lineage } from "../lineage.js";

/** A module or a package to which the mover gave another name. */
export interface Renaming {
  path: Path;
  from: string;
  to: string;
  /** The manifest as the mover has it. It may require others whose names begin alike. */
  text: string;
}

/** The names that files such as go.mod give to their directories. */
export class Manifests {
  #renamings: Promise<Renaming[]> | undefined;

  constructor(readonly mover: Lineage) {}

  /** Those that the mover changed in place, as they were and as they are. */
  get changed(): [FileEntry, FileEntry][] {
    const { before, after } = this.mover.changes;
    return [...MANIFESTS.keys()]
      .flatMap((name) => before.named(name))
      .map((file): [FileEntry, FileEntry] => [file, after.at(file.path) as FileEntry])
      .filter((pair) => pair.every(isRegular));
  }

  async nameAt(directory: Path, manifest: string): Promise<string | undefined> {
    const file = this.mover.merge.walk.find(joinPath(directory, manifest))?.file(ANCESTOR);
    if (!file || !isRegular(file)) return undefined;
    const [data] = await this.mover.workspace.evidence.read([file.id]);
    return MANIFESTS.get(manifest)?.name.exec(data.toString("latin1"))?.[1];
  }

  renamings(): Promise<Renaming[]> {
    this.#renamings ??= this.#read();
    return this.#renamings;
  }

  async #read(): Promise<Renaming[]> {
    const renamings: Renaming[] = [];
    await this.mover.workspace.evidence.forItems(
      this.changed,
      (pair) => pair.map(({ id }) => id),
      ([{ name, path }], contents) => {
        const texts = contents.map((data) => data.toString("latin1"));
        const [from, to] = texts.map((text) => MANIFESTS.get(name)?.name.exec(text)?.[1]);
        if (from && to && from !== to) renamings.push({ path, from, to, text: texts[1] });
      },
    );
    return renamings.sort((a, b) => b.from.length - a.from.length);
  }
}

/** The renaming that an import begins with, spelled as imports in that language spell it. */
export function renamingOf(
  renamings: readonly Renaming[],
  holder: Path,
  { text, form }: Mention,
): Renaming | undefined {
  for (const renaming of renamings) {
    if (!MANIFESTS.get(nameOf(renaming.path))?.importedBy.test(holder)) continue;
    const [from, to] = [renaming.from, renaming.to].map((name) => (form === "name" ? name.replaceAll("-", "_") : name));
    const beginsWith = (name: string): boolean =>
      text === name || text.startsWith(name + (form === "name" ? "::" : "/"));
    const longer = [to, ...(renaming.text.match(/[^\s"]+/g) ?? [])].filter((name) => name.length > from.length);
    if (beginsWith(from) && !longer.some(beginsWith)) return { ...renaming, from, to };
  }
  return undefined;
}
