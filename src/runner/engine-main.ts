// The program of an engine process: one preview at a time, with the objects asked of the parent.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { ObjectStore } from "../engine/objects/store.js";
import type * as Engine from "../parsers/previewer.js";
import { askPreviewer } from "./engine.js";
import { errorReceived, errorToSend, type FromEngine, type StoreCall, type ToEngine } from "./messages.js";
import { RememberedCommits } from "./remembered-commits.js";

const [engineUrl, memoryMb] = process.argv.slice(2);
const memoryBytes = Number(memoryMb) * 2 ** 20;
const waiting = new Map<number, { resolve(contents: Buffer[]): void; reject(error: Error): void }>();
const callOfError = new WeakMap<object, number>();
const commits = new RememberedCommits(memoryBytes / 16);
let calls = 0;
/** Kept for as long as one job asks, which after a push to a base branch is a preview for each open pull request. */
let previewer: Engine.Previewer | undefined;

const send = (message: FromEngine): void => void process.send?.(message);

function ask(kind: StoreCall["kind"], type: StoreCall["type"], ids: StoreCall["ids"]): Promise<Buffer[]> {
  return new Promise((resolve, reject) => {
    waiting.set(++calls, { resolve, reject });
    send({ kind, call: calls, type, ids });
  });
}

async function warmUp(): Promise<{ engine: typeof Engine; idleBytes: number }> {
  const engine: typeof Engine = await import(engineUrl);
  const watchdog = new Worker(new URL("./watchdog.js", import.meta.url), {
    workerData: { memoryBytes, parent: process.ppid },
  });
  await once(watchdog, "online");
  watchdog.unref();
  return { engine, idleBytes: process.memoryUsage.rss() };
}

const warm = warmUp();

function parentsStore(shallowCommits: ObjectStore["shallowCommits"]): ObjectStore {
  const readCommits = commits.reader((ids) => ask("read", "commit", ids));
  return {
    read: (type, ids) => (type === "commit" ? readCommits(ids) : ask("read", type, ids)),
    prefetch: async (type, ids) => void (await ask("prefetch", type, ids)),
    shallowCommits,
  };
}

async function run({ method, request, sameStore, shallowCommits }: Extract<ToEngine, { kind: "ask" }>): Promise<void> {
  const { engine, idleBytes } = await warm;
  const isWorn = (): boolean => process.memoryUsage.rss() - idleBytes > memoryBytes / 2;
  if (!sameStore || !previewer) previewer = new engine.Previewer(parentsStore(shallowCommits));
  try {
    send({ kind: "done", answer: await askPreviewer(previewer, method, request), worn: isWorn() });
  } catch (error) {
    send({ kind: "failed", error: errorToSend(error), call: callOfError.get(error as object) });
  }
}

process.on("message", (message: ToEngine) => {
  if (message.kind === "ask") return run(message);
  const caller = waiting.get(message.call);
  waiting.delete(message.call);
  if (message.kind === "answer") return caller?.resolve(message.contents);
  const error = errorReceived(message.error);
  callOfError.set(error, message.call);
  caller?.reject(error);
});

// These reach a whole process group. The parent decides whether running previews may finish.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
