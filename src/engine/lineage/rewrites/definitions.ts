import { ensure } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { ObjectId } from "../../objects/store.js";
import type { Version } from "../../objects/tree.js";
import { isRegular } from "../../objects/tree.js";
import { definedNames, type ModuleSystem, moduleSystemOf, namespaceOf } from "../../syntax/modules.js";
import { plainLikeness, wordsOf } from "../../words/words.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import type { Whereabouts } from "./moved-files.js";

/** Of the mover's files in one language. A function that went further than these is not found. */
const MAX_FILES = 2000;

interface Arrival {
  file: FileEntry;
  definition: string;
}

/** From the line that defines a name to the next that begins a block of its own. */
function definitionOf(system: ModuleSystem, text: string, name: string): string {
  const start =
    [...text.matchAll(system.defines as RegExp)].find((match) => (match[1] ?? match[2]) === name)?.index ?? 0;
  return /^.*?(?=\n[^\s)\]}]|$)/s.exec(text.slice(start))?.[0] ?? "";
}

/** The functions, types and constants that left one file for another, so that an import of them no longer resolves. */
export class Definitions {
  readonly #arrivals = new Map<ModuleSystem, Promise<Map<string, Arrival[]>>>();

  readonly #wanted = new Set<ObjectId>();
  readonly #fetched = new Set<ObjectId>();
  questions = 0;

  constructor(readonly mover: Lineage) {}

  async catchUp(): Promise<boolean> {
    const wanted = [...this.#wanted];
    this.#wanted.clear();
    for (const id of wanted) this.#fetched.add(id);
    await this.mover.workspace.evidence.forItems(
      wanted,
      (id) => [id],
      () => {},
    );
    return wanted.length > 0;
  }

  /** The changed files from which something could have left. */
  get changed(): FileEntry[] {
    return this.mover.changes.before.all.filter((file) => isRegular(file) && moduleSystemOf(file.name)?.defines);
  }

  /** Whether any changed file lost a name, or has another namespace. */
  async anyLeft(): Promise<boolean> {
    const { workspace, changes } = this.mover;
    let found = false;
    await workspace.evidence.forItems(
      changes.before.all.filter(
        (file) => isRegular(file) && (moduleSystemOf(file.name)?.defines ?? moduleSystemOf(file.name)?.declared),
      ),
      (file) => [file.id, (changes.after.at(file.path) as FileEntry).id],
      ({ name }, contents) => {
        const system = moduleSystemOf(name) as ModuleSystem;
        const texts = contents.map((data) => data.toString("latin1"));
        const [before, after] = texts.map((text) => definedNames(system, text));
        found ||=
          [...before].some((each) => !after.has(each)) ||
          (system.declared !== undefined && namespaceOf(texts[0]) !== namespaceOf(texts[1]));
      },
    );
    return found;
  }

  /** Where a name of `source` is now, if `heir`, what became of that file, no longer offers it. Undefined, too, until `catchUp`. */
  async homeOf(source: FileEntry, heir: Version | undefined, name: string): Promise<Whereabouts | undefined> {
    const { workspace } = this.mover;
    const system = moduleSystemOf(source.name);
    if (!system?.defines || !isRegular(source) || heir?.id === source.id) return undefined;
    const ids = [source.id, heir?.id ?? workspace.emptyBlob];
    if (ids.some((id) => !this.#fetched.has(id))) {
      for (const id of ids) this.#wanted.add(id);
      this.questions++;
      return undefined;
    }
    const [before, after] = (await workspace.evidence.read(ids)).map((data) => data.toString("latin1"));
    if (
      !definedNames(system, before).has(name) ||
      definedNames(system, after).has(name) ||
      system.passesOn?.(after, name)
    )
      return undefined;
    const old = wordsOf(Buffer.from(definitionOf(system, before, name), "latin1"));
    const arrivals = (await ensure(this.#arrivals, system, () => this.#read(system))).get(name) ?? [];
    const [home, rival] = arrivals.filter(
      ({ definition }) => plainLikeness(old, wordsOf(Buffer.from(definition, "latin1"))) >= 0.5,
    );
    if (!home) return undefined;
    const evidence = [seen("content", `${name} is now defined in ${home.file.path}`), seen("path")];
    return {
      to: home.file.path,
      evidence: rival ? [...evidence, seen("rival", `${rival.file.path} defines it too`)] : evidence,
    };
  }

  async #read(system: ModuleSystem): Promise<Map<string, Arrival[]>> {
    const { workspace, changes } = this.mover;
    const isFresh = (file: FileEntry): boolean =>
      isRegular(file) && moduleSystemOf(file.name) === system && changes.deleted.withId(file.id).length === 0;
    const arrivals = new Map<string, Arrival[]>();
    await workspace.evidence.forItems(
      [...changes.added.all, ...changes.after.all].filter(isFresh).slice(0, MAX_FILES),
      (file) => [changes.before.at(file.path)?.id ?? workspace.emptyBlob, file.id],
      (file, contents) => {
        const [before, after] = contents.map((data) => data.toString("latin1"));
        const old = definedNames(system, before);
        for (const name of definedNames(system, after))
          if (!old.has(name))
            ensure(arrivals, name, () => []).push({ file, definition: definitionOf(system, after, name) });
      },
    );
    return arrivals;
  }
}
