import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CONFIRMING_HINT, CROSSED, ORDINARY, sharedApp, writesIn } from "./harness.js";
import { withWorkflow } from "./workflow-harness.js";

const app = sharedApp();
const STATUS = "Merge preview verdict";
const CREATE_STATUS = "POST /repos/{owner}/{repo}/statuses/{sha}";
const RELEASED_FILE = parse(readFileSync(new URL("./released/7c5c7f8.yml", import.meta.url), "utf8"));
const states = ({ statuses }) => statuses.map(({ state }) => state);

test("a red verdict outlasts the title edit and the reopening that hide its check, and links to that check", async () => {
  const { repository, workflow, after } = await withWorkflow(app, CROSSED);
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  expect(repository.mergeBox(pull)).toEqual({ "Merge preview": "failure", [STATUS]: "failure" });
  const { id, title } = repository.check(pull);
  expect(repository.statuses).toMatchObject([{ description: title, targetUrl: expect.stringMatching(`/runs/${id}$`) }]);

  await repository.announcePull("edited", pull, { changes: { title: { from: "Old" } } });
  expect([workflow.takeEvents(), repository.mergeBox(pull)]).toEqual([[], { [STATUS]: "failure" }]);
  expect(writesIn(await app.callsDuring(() => after(repository.announcePull("reopened", pull))))).toEqual([]);
  await after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
  expect(repository.mergeBox(pull)).toEqual({ [STATUS]: "success" });
});

test("a neutral check is a success, and a merge group and the fix's commit get the status too", async () => {
  const { repository, after } = await withWorkflow(app, CROSSED, { settings: "failOn: never" });
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  expect(repository.mergeBox(pull)).toEqual({ "Merge preview": "neutral", [STATUS]: "success" });
  await after(repository.comment(pull, "/rename-hint apply"));
  const queued = repository.enqueue(pull);
  await after(queued);
  for (const head of [pull.head, await queued]) expect(repository.mergeBox({ head })[STATUS]).toBe("success");
});

test("a long title with an emoji fits", async () => {
  const renamed = (changes) =>
    Object.fromEntries(Object.entries(changes).map(([path, text]) => [`${"n".repeat(60)}🐛/${path}`, text]));
  const sketch = {
    ancestor: renamed(CROSSED.ancestor),
    base: CROSSED.base.map(renamed),
    head: CROSSED.head.map(renamed),
  };
  const { repository, after } = await withWorkflow(app, sketch);
  await after(repository.openPull("feature"));
  expect([repository.runs[0].title, states(repository)]).toEqual([expect.stringContaining("🐛"), ["failure"]]);
});

test("it is written once, though GitHub fails or loses the answer, and found among a hundred others", async () => {
  const { repository, after } = await withWorkflow(app, ORDINARY);
  const head = repository.tip("feature");
  for (let job = 0; job < 100; job++) repository.statuses.push({ head, context: `job ${job}`, state: "pending" });
  app.intercept(CREATE_STATUS, () => ({ status: 502 }));
  app.intercept(CREATE_STATUS, (proceed) => proceed().then(() => ({ status: 502 })));
  await after(repository.openPull("feature"));
  expect([repository.runs.length, states(repository).slice(100)]).toEqual([1, ["success"]]);
});

test("a slow run does not leave its older status on top", async () => {
  const { repository, after, run, workflow } = await withWorkflow(app, CROSSED);
  const pull = await repository.openPull("feature");
  const gate = app.pause(CREATE_STATUS, { early: true });
  const slow = run(workflow.takeEvents()[0]);
  await gate.reached;
  await after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
  gate.release();
  await slow;
  expect(states(repository)).toEqual(["success", "failure", "success"]);
});

test("the file that 7c5c7f8 documented works and is told what to add, and the next push then brings the status", async () => {
  const { repository, workflow, after } = await withWorkflow(app, CROSSED, { file: RELEASED_FILE });
  const { stdout, summary } = await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  expect(repository.mergeBox(pull)).toEqual({ "Merge preview": "failure" });
  expect(stdout).toMatch(/^::warning::.*Add "statuses: write" under "permissions"/m);
  expect(summary).toContain("statuses: write");

  workflow.permissions.statuses = "write";
  expect((await after(repository.commit("main", { c: "c\n" }))).stdout).not.toContain("::warning::");
  expect([repository.runs.length, states(repository)]).toEqual([1, ["failure"]]);
});

test("the app, whose check is never hidden, posts none", async () => {
  const { repository, pull } = await app.pull(CROSSED);
  await app.after(repository.announcePull("reopened", pull));
  expect(repository.mergeBox(pull)).toEqual({ "Merge preview": "failure" });
});
