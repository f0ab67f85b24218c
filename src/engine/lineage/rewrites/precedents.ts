import { posix } from "node:path";
import { ensure, increment, isDefined, ranked } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { joinPath, nameOf, type Path, parentOf, parentsOf } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { kindOf } from "../../syntax/kinds.js";
import { type Context, hasNoReferences, type Mention, mentionReader } from "../../syntax/mentions.js";
import type { Lineage } from "../lineage.js";

/** Of the mover's files of one kind. A rename that was made everywhere shows in far fewer. */
const SAMPLE = 400;
/** Of the untouched files of one directory. */
const NEAR = 40;
const MAX_BYTES = 256 * 1024;

const textOf = (data: Buffer): string => (data.length > MAX_BYTES ? "" : data.toString("latin1"));

/** What the mover did with one reference where it met it itself. */
export interface Precedent {
  rewritten: number;
  kept: number;
  /** What it put in its place, and how often, the commonest first. */
  replacements: [string, number][];
}

interface Sample {
  path: Path;
  before: string;
  after: string;
}

/** A refactoring's own diff shows how it rewrote references, and which it left alone. */
export class Precedents {
  readonly #samples = new Map<string, Promise<Sample[]>>();
  readonly #answers = new Map<string, Promise<Precedent>>();
  readonly #habits = new Map<string, Promise<boolean>>();

  constructor(readonly mover: Lineage) {}

  /** For mentions in files of this name's kind that are `from`, or unless `whole`, begin with it. */
  of(name: string, from: string, context: Context, whole: boolean): Promise<Precedent> {
    const kind = kindOf(name);
    const fits = (mention: Mention): boolean =>
      mention.context === context &&
      mention.text.startsWith(from) &&
      (whole ? mention.text === from : !/^\w\w/.test(from.slice(-1) + mention.text.slice(from.length)));
    return ensure(this.#answers, `${kind} ${context} ${whole} ${from}`, async () => {
      const precedent = { rewritten: 0, kept: 0 };
      const replacements = new Map<string, number>();
      for (const sample of await ensure(this.#samples, kind, () => this.#read(name))) {
        if (!sample.before.includes(from)) continue;
        const [before, after] = [sample.before, sample.after].map((text) => new Set(text.split("\n")));
        const read = mentionReader(nameOf(sample.path));
        const added = [...after].filter((line) => !before.has(line));
        for (const line of [...before].filter((each) => each.includes(from))) {
          const mention = read(line).find(fits);
          if (!mention) continue;
          const [lead, rest] = [line.slice(0, mention.start), line.slice(mention.start + from.length)];
          const heirs = after.has(line) ? [] : added.filter((each) => each.startsWith(lead) && each.endsWith(rest));
          if (after.has(line)) precedent.kept++;
          if (heirs.length > 0) precedent.rewritten++;
          for (const heir of heirs) increment(replacements, heir.slice(lead.length, heir.length - rest.length));
        }
      }
      return { ...precedent, replacements: ranked(replacements) };
    });
  }

  /** Whether the mover left dead every such path to where `removed` was, in the files near `holder` and in its own. */
  leftAlone(holder: Path, context: Context, removed: Path): Promise<boolean> {
    const { merge, parent } = this.mover;
    const name = nameOf(holder);
    const gone = parentsOf(removed).findLast((above) => !merge.walk.find(above)?.directory(parent)) ?? removed;
    return ensure(this.#habits, `${kindOf(name)} ${context} ${gone} ${parentOf(holder)}`, async () => {
      const changed = await ensure(this.#samples, kindOf(name), () => this.#read(name));
      const fates = [...changed, ...(await this.#unchangedNear(holder))].flatMap(({ path, before, after }) => {
        const read = mentionReader(nameOf(path));
        const isDead = (mention: Mention): boolean =>
          mention.context === context &&
          [parentOf(path), ""].some((from) => `${posix.join(from, mention.text)}/`.startsWith(`${gone}/`));
        const lines = before.split("\n").filter((line) => line.includes(nameOf(gone)) && read(line).some(isDead));
        return lines.map((line) => `\n${after}\n`.includes(`\n${line}\n`));
      });
      return fates.length > 0 && fates.every((isKept) => isKept);
    });
  }

  /** The files of its kind in the directories above a path, that the mover did not touch. */
  async #unchangedNear(holder: Path): Promise<Sample[]> {
    const { merge, parent, workspace } = this.mover;
    await merge.walk.open([holder]);
    const files = ["", ...parentsOf(holder)].flatMap((above) => {
      const { unchanged = [], children = [] } = above === "" ? merge.walk.root : (merge.walk.find(above) ?? {});
      const kept = children.filter((node) => !node.changedBy(parent)).map((node) => node.file(ANCESTOR));
      return [...unchanged, ...kept.filter(isDefined)]
        .filter((file) => isRegular(file) && kindOf(file.name) === kindOf(nameOf(holder)))
        .map(({ id, name }) => ({ id, path: joinPath(above, name) }))
        .filter(({ path }) => !hasNoReferences(path))
        .slice(0, NEAR);
    });
    const contents = await workspace.evidence.read(files.map(({ id }) => id));
    return files.map(({ path }, at) => ({ path, before: textOf(contents[at]), after: textOf(contents[at]) }));
  }

  async #read(name: string): Promise<Sample[]> {
    const { changes, workspace, neighbours } = this.mover;
    const kind = kindOf(name);
    const byEnding = new Map<string, boolean>();
    const isLike = (file: FileEntry): boolean =>
      ensure(byEnding, file.name.slice(Math.max(0, file.name.indexOf("."))), () => kindOf(file.name) === kind) &&
      isRegular(file);
    const laterVersion = (file: FileEntry): FileEntry | undefined => {
      const namesakes = changes.added.named(file.name);
      return (
        changes.after.at(file.path) ?? neighbours.successor(file) ?? (namesakes.length === 1 ? namesakes[0] : undefined)
      );
    };
    const files = [...changes.before.all, ...changes.deleted.all].filter(isLike);
    const pairs = files
      .filter((_, at) => at % Math.ceil(files.length / SAMPLE) === 0)
      .flatMap((file) => {
        const later = laterVersion(file);
        return later && isRegular(later) ? { file, later } : [];
      });
    const samples: Sample[] = [];
    await workspace.evidence.forItems(
      pairs,
      ({ file, later }) => [file.id, later.id],
      ({ file }, contents) => {
        const [before, after] = contents.map(textOf);
        samples.push({ path: file.path, before, after });
      },
    );
    return samples;
  }
}
