// `npm run bench:action`: all the steps of action.yml for an ordinary pull request, with the build in the cache.
import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { StandIn } from "../dist/stand-in/stand-in.js";
import { downloadAction, runAction } from "../scripts/rehearse/runner.mjs";
import { scratch } from "../scripts/rehearse/stage.mjs";
import { Workflow } from "../test/support/workflow.mjs";
import { workload } from "./workloads.mjs";

const RUNS = 5;
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const total = (steps) => steps.reduce((sum, { seconds }) => sum + seconds, 0);

const action = downloadAction();
const github = await StandIn.start(join(scratch, "github"));
const repository = await github.addRepository(github.addInstallation("bench"), "project");
repository.mergeMethods = ["merge", "squash", "rebase"];
const workflow = new Workflow(github, repository, scratch);
const runLatest = () => runAction(action, workflow.prepare(workflow.takeEvents().at(-1)));

const { ancestor, base, head } = workload("typical", 0.5);
await repository.commit("main", ancestor);
const branchPoint = repository.tip("main");
await repository.commit("main", base[0]);
const cold = await runLatest();

const runs = [];
const callsBefore = github.calls.length;
for (let run = 0; run < RUNS; run++) {
  await repository.commit(`feature-${run}`, head[0], { from: branchPoint, message: `Edit ${run}` });
  const pull = await repository.openPull(`feature-${run}`);
  runs.push(await runLatest());
  if (repository.check(pull).conclusion !== "success") throw new Error("an ordinary pull request did not pass");
}
await github.close();

console.log(
  `${Object.keys(ancestor).length} files; ${cpus().length} cores of ${cpus()[0].model}; load ${loadavg()[0]}`,
);
for (const [index, { name }] of runs[0].entries()) {
  console.log(`  ${name}: ${median(runs.map((steps) => steps[index].seconds)).toFixed(2)} s`);
}
console.log(`Warm cache, median of ${RUNS}: ${median(runs.map(total)).toFixed(2)} s`);
console.log(`API calls in a run: ${(github.calls.length - callsBefore) / RUNS}`);
console.log(`The build, on a cold cache: ${cold.find(({ name }) => name === "Build").seconds.toFixed(0)} s`);
