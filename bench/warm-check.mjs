// One repository's preview in a process that has run others. Each starts with empty caches, as a worker's does.
import { openLocalRepository, previewMerge } from "../dist/src/index.js";

const WARM_UP = 20;
const MEASURED = 41;

const repository = await openLocalRepository(process.argv[2]);
const durations = [];
let report;
for (let run = 0; run < WARM_UP + MEASURED; run++) {
  const start = performance.now();
  const tips = { base: await repository.resolveCommit("base"), head: await repository.resolveCommit("head") };
  ({ report } = await previewMerge(repository.store, tips));
  if (run >= WARM_UP) durations.push(performance.now() - start);
}
await repository.close();
console.log(JSON.stringify({ ...report, warmMs: durations.sort((a, b) => a - b)[MEASURED >> 1] }));
