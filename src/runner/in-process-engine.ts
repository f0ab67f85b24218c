import type { ObjectStore } from "../engine/objects/store.js";
import { Previewer } from "../parsers/previewer.js";
import { askPreviewer, type Engine, engineOf } from "./engine.js";

/** For a repository that the caller trusts: nothing can end a preview at a time or memory limit. */
export function inProcessEngine(): Engine {
  let last: { store: ObjectStore; previewer: Previewer } | undefined;
  return engineOf((method, store, request) => {
    if (last?.store !== store) last = { store, previewer: new Previewer(store) };
    return askPreviewer(last.previewer, method, request);
  });
}
