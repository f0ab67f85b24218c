import type { ObjectStore } from "../engine/objects/store.js";
import type { Previewer } from "../engine/preview.js";

export type EngineMethod = "preview" | "survey" | "reshapes";
export type EngineRequest<Method extends EngineMethod> = Parameters<Previewer[Method]>[0];
export type EngineAnswer<Method extends EngineMethod> = {
  [Each in EngineMethod]: Awaited<ReturnType<Previewer[Each]>>;
}[Method];

export type Ask = <Method extends EngineMethod>(
  method: Method,
  store: ObjectStore,
  request: EngineRequest<Method>,
  signal?: AbortSignal,
) => Promise<EngineAnswer<Method>>;

/** A `Previewer`'s methods for any store, wherever they run. Calls in a row on one store share what was read. */
export type Engine = {
  [Method in EngineMethod]: (
    store: ObjectStore,
    request: EngineRequest<Method>,
    signal?: AbortSignal,
  ) => Promise<EngineAnswer<Method>>;
};

export const engineOf = (ask: Ask): Engine => ({
  preview: (...call) => ask("preview", ...call),
  survey: (...call) => ask("survey", ...call),
  reshapes: (...call) => ask("reshapes", ...call),
});

export const untilAborted = (engine: Engine, signal: AbortSignal): Engine =>
  engineOf((method, store, request) => engine[method](store, request, signal));

export function askPreviewer<Method extends EngineMethod>(
  previewer: Previewer,
  method: Method,
  request: EngineRequest<Method>,
): Promise<EngineAnswer<Method>> {
  return previewer[method](request as never) as Promise<EngineAnswer<Method>>;
}
