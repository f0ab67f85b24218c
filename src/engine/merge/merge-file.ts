import { byteString, type Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, MODE, sameType, type Version } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { isBinary, type Region } from "../text/lines.js";
import { mergeText } from "../text/merge-text.js";
import { ANCESTOR, OURS, type Parent, type PerParent, THEIRS, type Triple } from "./sides.js";

export const MARKER_SIZE = 7;

export interface MergeStyle {
  labels: PerParent<string>;
  /** Above 0, this merge only builds an ancestor for another, and may not stop for a person. */
  depth: number;
}

export interface FileMergeInput {
  files: readonly [ancestor: Version | undefined, ours: Version, theirs: Version];
  origins: Triple<Path>;
  /** Where the result goes, if that is known yet. */
  path?: Path;
  /** Its result may be merged again, so its markers must be longer than that merge's. */
  nested: boolean;
}

export interface FileMerge {
  version: Version | undefined;
  conflict: "content" | "binary" | "submodule" | undefined;
}

interface BlobMerge {
  id: ObjectId;
  conflict: FileMerge["conflict"];
}

const hasMoved = (origins: Triple<Path>): boolean => origins.some((path) => path !== origins[ANCESTOR]);

/** Merges files three ways, and remembers the results: a preview tries several plans on the same files. */
export class FileMerger {
  readonly #merged = new Map<string, BlobMerge>();
  readonly #hunks = new Map<string, Region[]>();

  constructor(
    readonly workspace: Workspace,
    readonly style: MergeStyle,
  ) {}

  /** The three blobs whose content this merge has to combine; none when ids and modes decide it. */
  blobsOf({ files: [ancestor, ours, theirs] }: FileMergeInput): ObjectId[] {
    if (ours.id === theirs.id || ancestor?.id === ours.id || ancestor?.id === theirs.id) return [];
    if (!isRegular(ours) || !isRegular(theirs)) return [];
    return [ancestor && isRegular(ancestor) ? ancestor.id : this.workspace.emptyBlob, ours.id, theirs.id];
  }

  /** The diff of two blobs, if a merge has made it. */
  hunksOf(ancestor: ObjectId, version: ObjectId): Region[] | undefined {
    return this.#hunks.get(ancestor + version);
  }

  async mergeAll(inputs: readonly FileMergeInput[]): Promise<FileMerge[]> {
    const jobs = inputs.flatMap((input, index) => {
      const blobs = this.blobsOf(input);
      if (blobs.length === 0) return [];
      const markers = this.#markers(input);
      const path = input.path ?? input.origins[ANCESTOR];
      // A checkout's rules go by the path.
      const place = this.workspace.repository.store.mergeContents ? path : "";
      const key = `${blobs} ${markers.size} ${markers.ours}\0${markers.theirs}\0${place}`;
      return { input, index, blobs, markers, path, key };
    });
    const unmerged = (): typeof jobs => jobs.filter(({ key }) => !this.#merged.has(key));
    await this.#mergeInStore(unmerged());
    await this.workspace.blobs.forItems(
      unmerged(),
      ({ blobs }) => blobs,
      ({ blobs, markers, key }, contents) => {
        if (contents.some(isBinary)) {
          this.#merged.set(key, { id: blobs[this.style.depth > 0 ? ANCESTOR : OURS], conflict: "binary" });
        } else {
          const { clean, data, hunks } = mergeText(contents, markers, this.workspace.rules);
          this.#hunks.set(blobs[ANCESTOR] + blobs[OURS], hunks[0]).set(blobs[ANCESTOR] + blobs[THEIRS], hunks[1]);
          this.#merged.set(key, { id: this.workspace.writeBlob(data), conflict: clean ? undefined : "content" });
        }
      },
    );
    const merged = new Map(jobs.map(({ index, key }) => [index, this.#merged.get(key)]));
    return inputs.map((input, index) => this.#finish(input, merged.get(index)));
  }

  async #mergeInStore(jobs: { input: FileMergeInput; blobs: ObjectId[]; path: Path; key: string }[]): Promise<void> {
    const { workspace, style } = this;
    const { store } = workspace.repository;
    if (!store.mergeContents || style.depth > 0 || jobs.length === 0) return;
    const labels = { ours: style.labels[OURS], theirs: style.labels[THEIRS] };
    const results = await store.mergeContents(
      jobs.map(({ input: { origins }, blobs, path }) => ({
        path,
        blobs,
        labels,
        origins: hasMoved(origins) ? origins : undefined,
      })),
      workspace.madeFor(jobs.flatMap(({ blobs }) => blobs)),
    );
    for (const [index, result] of results.entries()) {
      if (result)
        this.#merged.set(jobs[index].key, { id: workspace.writeBlob(result.data), conflict: result.conflict });
    }
  }

  #markers({ origins, nested }: FileMergeInput): { ours: string; theirs: string; size: number } {
    const { labels, depth } = this.style;
    const label = (parent: Parent): string =>
      byteString(hasMoved(origins) ? `${labels[parent]}:${origins[parent]}` : labels[parent]);
    return { ours: label(OURS), theirs: label(THEIRS), size: MARKER_SIZE + 2 * depth + Number(nested) };
  }

  #finish({ files: [ancestor, ours, theirs] }: FileMergeInput, merged: BlobMerge | undefined): FileMerge {
    const takeTheirMode = ours.mode === theirs.mode || ours.mode === ancestor?.mode;
    const mode = takeTheirMode ? theirs.mode : ours.mode;
    const modeConflict = takeTheirMode || theirs.mode === ancestor?.mode ? undefined : "content";
    if (merged) return { version: { mode, id: merged.id }, conflict: merged.conflict ?? modeConflict };
    if (sameType(ours, theirs)) {
      if (ours.id === theirs.id || ours.id === ancestor?.id)
        return { version: { mode, id: theirs.id }, conflict: modeConflict };
      if (theirs.id === ancestor?.id) return { version: { mode, id: ours.id }, conflict: modeConflict };
    }
    return {
      version: this.style.depth > 0 ? ancestor : ours,
      conflict: ours.mode === MODE.submodule ? "submodule" : "content",
    };
  }
}
