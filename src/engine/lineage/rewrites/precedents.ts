import { ensure, increment, ranked } from "../../collections.js";
import type { FileEntry } from "../../merge/path-node.js";
import { isRegular } from "../../objects/tree.js";
import { kindsOf } from "../../syntax/kinds.js";
import { type Context, type Mention, mentionReader } from "../../syntax/mentions.js";
import type { Lineage } from "../lineage.js";

/** Of the mover's files of one kind. A rename that was made everywhere shows in far fewer. */
const SAMPLE = 400;
const MAX_BYTES = 256 * 1024;

/** What the mover did with one reference where it met it itself. */
export interface Precedent {
  rewritten: number;
  kept: number;
  /** What it most often put in its place. */
  replacements: string[];
}

interface Sample {
  name: string;
  before: string;
  after: string;
}

/** A refactoring's own diff shows how it rewrote references, and which it left alone. */
export class Precedents {
  readonly #samples = new Map<string, Promise<Sample[]>>();
  readonly #answers = new Map<string, Promise<Precedent>>();

  constructor(readonly mover: Lineage) {}

  /** For mentions in files of this name's kind that are `from`, or unless `whole`, begin with it. */
  of(name: string, from: string, context: Context, whole: boolean): Promise<Precedent> {
    const kind = kindsOf(name).at(-1) as string;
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
        const read = mentionReader(sample.name);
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
      return { ...precedent, replacements: ranked(replacements).map(([text]) => text) };
    });
  }

  async #read(name: string): Promise<Sample[]> {
    const { changes, workspace, neighbours } = this.mover;
    const isLike = (file: FileEntry): boolean => isRegular(file) && kindsOf(file.name).at(-1) === kindsOf(name).at(-1);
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
        const [before, after] = contents.map((data) => (data.length > MAX_BYTES ? "" : data.toString("latin1")));
        samples.push({ name: file.name, before, after });
      },
    );
    return samples;
  }
}
