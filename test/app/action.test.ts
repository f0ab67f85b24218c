import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startProxy } from "../support/network.js";
import { git, scratchDirectory } from "../support/repository.js";
import { runCli } from "../support/run-cli.js";
import { ACTIONS_BOT } from "../support/workflow.mjs";
import {
  CONFIRMING_HINT,
  CREATE_RUN,
  CROSSED,
  GET_PULL,
  namingHead,
  ORDINARY,
  reactionsTo,
  sharedApp,
} from "./harness.js";
import { withWorkflow } from "./workflow-harness.js";

// Only its stand-in is used: the app hears of nothing that happens here.
const app = sharedApp();
const WILL_NOT_START = /workflows will not start/i;
const conclusions = ({ runs }) => runs.map(({ conclusion }) => conclusion);

test("a crossed edit gets a check with no button, and apply pushes the fix and checks the new head", async () => {
  const { repository, after, workflow } = await withWorkflow(app, CROSSED);
  const { stdout, summary } = await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  const [check, oldHead] = [repository.check(pull), pull.head];
  expect(check).toMatchObject({ conclusion: "failure", actions: [] });
  expect(check.summary).toContain("/rename-hint apply");
  expect(check.summary).not.toContain("Apply fix");
  expect(stdout).toContain(`Pull request #1: failure. ${check.title}`);
  expect(summary).toContain(check.summary);

  let lagging = 2;
  app.intercept(GET_PULL, (go) => (pull.head !== oldHead && lagging-- > 0 ? namingHead(oldHead)(go) : go()), Infinity);
  await after(repository.comment(pull, "/rename-hint apply"));
  expect(git(repository.directory, "show", "feature:src/iris/tool.cfg")).toContain("EDIT");
  expect(repository.check(pull)).toMatchObject({
    conclusion: "success",
    summary: expect.stringMatching(WILL_NOT_START),
  });
  expect(repository.replies(pull)).toMatchObject([{ author: ACTIONS_BOT }]);
  expect([conclusions(repository), workflow.takeEvents()]).toEqual([["failure", "success"], []]);
});

test("with the token input, that token pushes and does nothing else, and there is no warning", async () => {
  const { repository, after, workflow } = await withWorkflow(app, CROSSED);
  workflow.permissions.contents = "read";
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  await after(repository.comment(pull, "/rename-hint apply"));
  expect(repository.replies(pull)[0].body).toContain("contents: write");

  const FIX_TOKEN = app.github.addToken(repository, "writer", { contents: "write" });
  await after(repository.comment(pull, "/rename-hint apply"), { FIX_TOKEN });
  expect(repository.check(pull).conclusion).toBe("success");
  expect(repository.check(pull).summary + repository.replies(pull).at(-1).body).not.toMatch(WILL_NOT_START);
  expect(workflow.takeEvents()).toMatchObject([{ payload: { action: "synchronize" } }]);
});

test("what one run has recorded holds in the next, and a repeated run writes nothing", async () => {
  const { repository, after, run, workflow } = await withWorkflow(app, CROSSED);
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  const comment = await repository.comment(pull, "/rename-hint accept");
  const [event] = workflow.takeEvents();
  for (const _ of [1, 2]) expect((await run(event)).status).toBe(0);
  expect([reactionsTo(comment), repository.replies(pull).length, repository.runs.length]).toEqual([["+1"], 1, 2]);
  const { title } = repository.check(pull);
  await after(repository.commit(pull, { c: "c\n" }));
  expect(repository.check(pull).title).toBe(title);
});

test("a fork's conflict gets a check, under the settings of the base and not its own or the directory's", async () => {
  const theirs = { ...CROSSED.head[0], clash: "ours\n", ".github/merge-preview.yml": "failOn: never\n" };
  const sketch = { ...CROSSED, base: [...CROSSED.base, { clash: "theirs\n" }], head: [theirs] };
  const { repository, after, cwd } = await withWorkflow(app, sketch);
  writeFileSync(join(cwd, ".env"), "CONCURRENCY=none");
  await after(repository.openPull("feature", { fork: true }));
  expect(conclusions(repository)).toEqual(["failure"]);
  await after(repository.commit("main", { ".github/merge-preview.yml": "failOn: never\n" }));
  expect(repository.check(repository.pulls[0]).conclusion).not.toBe("failure");
});

test("a push to the base reads a pull request only if it changes the verdict, and a merge group gets its check", async () => {
  const { repository, after } = await withWorkflow(app, { ...CROSSED, base: [] });
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  const idle = await app.callsDuring(() => after(repository.commit("main", { "notes.txt": "text\n" })));
  expect(idle.filter(({ route }) => route === GET_PULL)).toEqual([]);
  await after(repository.commit("main", CROSSED.base[0]));
  expect(conclusions(repository)).toEqual(["success", "failure"]);
  const queued = repository.enqueue(pull);
  const { stdout } = await after(queued);
  expect(repository.check({ head: await queued }).conclusion).toBe("failure");
  expect(stdout).toContain("Merge queue, #1: failure");
});

test("a slow run does not leave its older verdict on top of a newer run's", async () => {
  const { repository, after, run, workflow } = await withWorkflow(app, CROSSED);
  const pull = await repository.openPull("feature");
  const gate = app.pause(CREATE_RUN, { early: true });
  const slow = run(workflow.takeEvents()[0]);
  await gate.reached;
  await after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
  gate.release();
  await slow;
  expect(conclusions(repository)).toEqual(["success", "failure", "success"]);
});

test("an ordinary pull request passes through a proxy, and no file that both sides left alone is fetched", async () => {
  const proxy = await startProxy();
  const ancestor = { ...ORDINARY.ancestor, untouched: "untouched\n" };
  const { repository, after } = await withWorkflow(app, { ...ORDINARY, ancestor });
  await after(repository.openPull("feature"), { HTTP_PROXY: proxy.url });
  expect(conclusions(repository)).toEqual(["success"]);
  expect(proxy.traffic).toContain(`want ${repository.tip("feature")}`);
  expect(proxy.traffic).not.toContain(git(repository.directory, "rev-parse", "main:untouched"));
});

test("a path cannot give the runner a command", async () => {
  const hostile = (changes) =>
    Object.fromEntries(Object.entries(changes).map(([path, text]) => [`##[error]\n::error::${path}`, text]));
  const { ancestor, base, head } = CROSSED;
  const { repository, after } = await withWorkflow(app, {
    ancestor: hostile(ancestor),
    base: base.map(hostile),
    head: head.map(hostile),
  });
  const { stdout } = await after(repository.openPull("feature"));
  expect(stdout).toContain("error");
  expect(stdout).not.toMatch(/##\[|^\s*::/m);
});

describe("the step fails with 2, and names the cause,", () => {
  const limit = { status: 403, body: { message: "rate limit" }, headers: { "retry-after": "3000" } };
  test.each([
    ["without a permission", ({ permissions }) => delete permissions.checks, /refused .* "checks: write"/],
    ["at a long rate limit", () => app.intercept(GET_PULL, () => limit, Infinity), /rate limit holds until/],
    ["in an outage", () => app.intercept(GET_PULL, () => ({ status: 502, body: { message: "Away" } }), 99), /Away/],
    ["for a pull request that is gone", ({ repository }) => repository.pulls.pop(), /Not Found/],
  ])("%s", async (_case, harm, cause) => {
    const { repository, workflow, attempt } = await withWorkflow(app, ORDINARY);
    const { status, stdout, summary } = await attempt(repository.openPull("feature").then(() => harm(workflow)));
    expect([status, repository.runs]).toEqual([2, []]);
    expect(/^::error::Could not finish #1\. (.*)/m.exec(stdout)[1]).toMatch(cause);
    expect(summary).toContain("Could not finish");
  });

  test("outside a workflow", async () => {
    const { status, stderr } = await runCli(["action"], { cwd: scratchDirectory(), env: { GITHUB_REPOSITORY: "x" } });
    expect(status).toBe(2);
    expect(stderr).toMatch(/GITHUB_TOKEN is not set\n {2}GITHUB_REPOSITORY must be OWNER\/REPO/);
  });
});
