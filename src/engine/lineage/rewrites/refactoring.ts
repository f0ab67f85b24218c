import type { FileEntry } from "../../merge/path-node.js";
import { RecentCache } from "../../objects/recent-cache.js";
import type { ObjectId } from "../../objects/store.js";
import { moduleSystemOf } from "../../syntax/modules.js";
import { stemOf } from "../../syntax/path-words.js";
import type { Lineage } from "../lineage.js";
import { Definitions } from "./definitions.js";
import { Manifests } from "./manifests.js";
import { MovedFiles } from "./moved-files.js";
import { Precedents } from "./precedents.js";

/** Up to this many of the mover's files are traced, or fetched, to spare reading the editor's. */
const FEW_FILES = 300;

/** An import of the directory itself, or of one above, has no name in it. */
const ONLY_DOTS = String.raw`(?:from |\()["']?\.[./]*["' ]`;

const wordOf = (name: string): string => /\w+/.exec(name)?.[0].toLowerCase().replaceAll("_", "") ?? "";

/** Branches come in the order of their fork points, so of a large move only the latest are kept. */
const newWordCache = (): RecentCache<string, Set<string>> =>
  new RecentCache(10_000, ({ size }) => Math.min(size + 1, 10_000));

/** All that one side did which can leave a reference stale. It is worked out as references ask for it. */
export class Refactoring {
  readonly moves: MovedFiles;
  readonly definitions: Definitions;
  readonly manifests: Manifests;
  readonly precedents: Precedents;
  #words: Set<string> | undefined;

  constructor(readonly mover: Lineage) {
    this.moves = new MovedFiles(mover);
    this.definitions = new Definitions(mover);
    this.manifests = new Manifests(mover);
    this.precedents = new Precedents(mover);
  }

  /** Rises whenever an answer had to be put off to the next round of `whole`. */
  get questions(): number {
    return this.moves.questions + this.definitions.questions;
  }

  /** Does some work again until none of its questions is put off. All that one round asked for is read in one go. */
  async whole<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    const catchUp = async (): Promise<boolean> =>
      [await this.moves.catchUp(), await this.definitions.catchUp()].includes(true);
    await catchUp();
    for (;;) {
      const answer = await work();
      if (!(await catchUp())) return answer;
    }
  }

  /** A line that has none of these names nothing that was removed. */
  get words(): ReadonlySet<string> {
    const { merge, changes } = this.mover;
    this.#words ??= this.mover.shared(newWordCache, () => {
      const removed = changes.deleted.rows.map((row) => stemOf(merge.walk.table.nameOf(row)));
      const names = [...removed, ...this.moves.directoryNames];
      return new Set(names.map(wordOf));
    });
    return this.#words;
  }

  /** A text that stays where it is and does not match this names nothing that this side changed. */
  async names(): Promise<RegExp> {
    const { deleted, before } = this.mover.changes;
    if (deleted.rows.length + before.rows.length > FEW_FILES || (await this.manifests.renamings()).length > 0)
      return /^/;
    const changed = this.definitions.changed.flatMap(({ path }) => {
      const [name, above = ""] = stemOf(path).split("/").reverse();
      return wordOf(name === moduleSystemOf(path)?.index ? above : name);
    });
    return new RegExp([...[...this.words, ...changed].map((name) => [...name].join("_*")), ONLY_DOTS].join("|"), "i");
  }

  /** The blobs that references in these files are likely to ask about. */
  blobsFor(holders: readonly FileEntry[]): ObjectId[] {
    const systems = new Set(holders.map(({ name }) => moduleSystemOf(name)));
    const sources = this.definitions.changed.filter(({ name }) => systems.has(moduleSystemOf(name)));
    const later = sources.map(({ path }) => this.mover.changes.after.at(path) as FileEntry);
    return [...this.manifests.changed.flat(), ...(sources.length <= FEW_FILES ? [...sources, ...later] : [])].map(
      ({ id }) => id,
    );
  }

  /** Whether anything has a new name or place. It reads the mover's files, so ask only where those are the fewer. */
  async isReal(): Promise<boolean> {
    const { deleted, added } = this.mover.changes;
    if (deleted.rows.length > FEW_FILES) return true;
    const removed = added.isEmpty ? [] : deleted.all;
    for (const file of removed) this.moves.of(file);
    await this.moves.catchUp();
    if (removed.some((file) => this.moves.of(file)) || (await this.manifests.renamings()).length > 0) return true;
    return this.definitions.anyLeft();
  }
}
