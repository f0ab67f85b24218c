// A thread of the engine's process. It keeps running while the engine is in a loop that never yields.
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";

const { memoryBytes, parent } = workerData as { memoryBytes: number; parent: number };
const ceiling = process.memoryUsage.rss() + memoryBytes;
const INTERVAL_MS = 25;
const STANDARD_OUTPUT = 1;

setInterval(() => {
  const overLimit = process.memoryUsage.rss() > ceiling;
  if (!overLimit && process.ppid === parent) return;
  try {
    if (overLimit) writeSync(STANDARD_OUTPUT, "over the memory limit\n");
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}, INTERVAL_MS);
