import type { ObjectStore } from "../engine/objects/store.js";
import type { Preview, PreviewOptions } from "../engine/options.js";
import { Previewer as Engine } from "../engine/preview.js";
import { installedParsers } from "./installed-parsers.js";

/** Previews merges of one repository, and keeps what it has read for the next. */
export class Previewer extends Engine {
  constructor(store: ObjectStore) {
    super(store, installedParsers);
  }
}

/** Predicts git's merge of two commits, checks its guesses, and applies the hints. It writes nothing to the store. */
export function previewMerge(store: ObjectStore, options: PreviewOptions): Promise<Preview> {
  return new Previewer(store).preview(options);
}
