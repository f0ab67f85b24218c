import type { ObjectId, ObjectStore } from "../engine/objects/store.js";
import { inProcessEngine } from "../runner/in-process-engine.js";
import type { Branch, Impact, MergeOptions } from "./impact.js";
import { judgeBranches, type Supervision } from "./judge-branches.js";
import { land } from "./landing.js";

export interface ImpactOptions extends MergeOptions, Pick<Supervision, "onProgress"> {
  base: ObjectId;
  head: ObjectId;
  branches: readonly Branch[];
}

/** Says what merging head into base would do to each of the other branches. It writes nothing to the store. */
export async function previewImpact(store: ObjectStore, options: ImpactOptions): Promise<Impact> {
  const { base, head, branches, onProgress, ...merging } = options;
  const engine = inProcessEngine();
  const landed = await land(engine, store, { ...merging, base, head });
  return judgeBranches(engine, landed, branches, merging, { onProgress });
}
