// Runs action.yml of the committed HEAD as a runner would, from a push that fills the cache to a fix.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { StandIn } from "../../dist/stand-in/stand-in.js";
import { Workflow } from "../../test/support/workflow.mjs";
import { root } from "../checkout.mjs";
import { RESTYLED } from "./grammars.mjs";
import { downloadAction, runAction } from "./runner.mjs";
import { scratch } from "./stage.mjs";

console.log("Rehearsing action.yml");
const action = downloadAction();
const github = await StandIn.start(join(scratch, "github"));
const repository = await github.addRepository(github.addInstallation("acme"), "project");
const workflow = new Workflow(github, repository, scratch);

async function runLatest(inputs) {
  const steps = await runAction(action, workflow.prepare(workflow.takeEvents().at(-1)), inputs);
  assert.equal(steps.at(-1).stderr, "");
  return steps.map(({ name }) => name);
}

const sketch = JSON.parse(readFileSync(join(root, "test/cases/identical-files-crossed.json"), "utf8"));
await repository.commit("main", sketch.ancestor);
for (const branch of ["feature", "theirs"])
  await repository.commit(branch, sketch.head[0], { from: "main", message: branch });
for (const changes of sketch.base) await repository.commit("main", changes);
assert((await runLatest()).includes("Build"));
console.log("  a push built it, and filled the cache");

const fromFork = await repository.openPull("theirs", { fork: true });
assert(!(await runLatest()).includes("Build"));
assert.equal(repository.check(fromFork).conclusion, "failure");
assert.match(repository.check(fromFork).summary, /acme\/merge-preview\.git/);
console.log("  a fork's pull request got its check, from the cached build");

const pull = await repository.openPull("feature");
await runLatest();
await repository.comment(pull, "/rename-hint apply");
workflow.permissions.contents = "read";
await runLatest({ token: github.addToken(repository, "writer", { contents: "write" }) });
assert.equal(repository.check(pull).conclusion, "success");
console.log("  the token input pushed the fix");

await repository.commit("main", RESTYLED.ancestor);
await repository.commit("restyled", RESTYLED.head[0], { from: "main", message: "restyled" });
await repository.commit("main", RESTYLED.base[0]);
const restyled = await repository.openPull("restyled");
await runLatest();
await repository.comment(restyled, "/rename-hint apply");
await runLatest({ token: github.addToken(repository, "writer", { contents: "write" }) });
assert.equal(repository.check(restyled).conclusion, "success");
console.log("  it merged an edit into reformatted code");
await github.close();
