import { type Engine, engineOf } from "./engine.js";
import { type EngineLimits, EngineProcess } from "./engine-process.js";

export interface EnginePoolOptions extends EngineLimits {
  /** How many previews run at once. Others wait their turn, and their time limit starts with it. */
  processes: number;
}

/** A call rejects with a `PreviewError` "limit" at a limit, with the signal's reason, or with what the store threw. */
export interface EnginePool extends Engine {
  /** Ends every engine. Previews that are running or waiting reject. */
  close(): Promise<void>;
}

/** Runs previews in warm engines, each of which can be ended without harm to the others or to this process. */
export function createEnginePool({ processes, ...limits }: EnginePoolOptions): EnginePool {
  if (!(processes >= 1)) throw new RangeError(`the engine pool needs at least one process, not ${processes}`);
  const idle = [new EngineProcess(limits)];
  const busy = new Set<EngineProcess>();
  const waiting = new Set<() => void>();
  let closed: Error | undefined;

  function takeEngine(): EngineProcess {
    const engine = idle.pop() ?? new EngineProcess(limits);
    if (!engine.usable) return takeEngine();
    busy.add(engine);
    return engine;
  }

  function waitForEngine(signal?: AbortSignal): Promise<EngineProcess> {
    return new Promise((resolve, reject) => {
      const attempt = (): void => {
        if (!closed && !signal?.aborted && busy.size >= processes) return;
        waiting.delete(attempt);
        signal?.removeEventListener("abort", attempt);
        if (closed || signal?.aborted) reject(closed ?? signal?.reason);
        else resolve(takeEngine());
      };
      waiting.add(attempt);
      signal?.addEventListener("abort", attempt);
      attempt();
    });
  }

  const wakeWaiting = (): void => {
    for (const attempt of waiting) attempt();
  };

  return {
    ...engineOf(async (method, store, request, signal) => {
      const engine = await waitForEngine(signal);
      try {
        if (closed) throw closed;
        return await engine.ask(method, store, request, signal);
      } finally {
        busy.delete(engine);
        if (engine.usable) idle.push(engine);
        wakeWaiting();
      }
    }),
    async close() {
      closed ??= new Error("the engine pool is closed");
      wakeWaiting();
      await Promise.all([...idle.splice(0), ...busy].map((engine) => engine.end(closed)));
    },
  };
}
