import { describe, expect, test } from "vitest";
import { git } from "../support/repository.js";
import { ACTIONS_BOT, documentedWorkflow } from "../support/workflow.mjs";
import { CROSSED, GET_PULL, ORDINARY, sharedApp } from "./harness.js";
import { addWorkflow, DOORS, withWorkflow } from "./workflow-harness.js";

const app = sharedApp();

test("the README has the file that is tested", () => {
  expect(documentedWorkflow("README.md")).toEqual(documentedWorkflow());
});

test("a runner starts only for a comment that has or had a command, or for a change to one of ours", async () => {
  const { repository, workflow } = await withWorkflow(app, ORDINARY);
  const pull = await repository.openPull("feature");
  const ours = await repository.comment(pull, 'Text.\n\n<!-- merge-preview {"v":1} -->', ACTIONS_BOT);
  const theirs = await repository.comment(pull, "Coverage: 90%", ACTIONS_BOT);
  const talk = await repository.comment(pull, "Looks good");
  workflow.takeEvents();
  const issue = { number: 9 };
  const acts = [
    [false, () => repository.comment(pull, "Looks good")],
    [false, () => repository.comment(pull, ours.body)],
    [false, () => repository.editComment(talk, "Looks very good")],
    [false, () => repository.deleteComment(theirs)],
    [
      false,
      () => repository.announce("issue_comment", { action: "created", issue, comment: { body: "/rename-hint" } }),
    ],
    [true, () => repository.comment(pull, "Thanks!\n/Rename-Hint accept")],
    [true, () => repository.editComment(talk, "/rename-hint accept")],
    [true, () => repository.deleteComment(talk)],
    [true, () => repository.editComment(talk, "Never mind")],
    [true, () => repository.deleteComment(ours)],
    [true, () => repository.editComment(ours, "The record is gone")],
  ];
  for (const [starts, act] of acts) {
    await act();
    expect(workflow.takeEvents().length > 0, String(act)).toBe(starts);
  }
});

test("a retargeting starts one, and a push to another branch does not", async () => {
  const { repository, workflow } = await withWorkflow(app, ORDINARY);
  const pull = await repository.openPull("feature");
  workflow.takeEvents();
  await repository.commit("other", { c: "c\n" }, { from: "main" });
  expect(workflow.takeEvents()).toEqual([]);
  await repository.announcePull("edited", pull, { changes: { base: { ref: { from: "other" } } } });
  expect(workflow.takeEvents()).toHaveLength(1);
});

test("it follows a default branch that is not main", async () => {
  const { repository, workflow, after } = await withWorkflow(app, { ...CROSSED, base: [] });
  git(repository.directory, "branch", "-m", "main", "trunk");
  await Object.assign(repository, { defaultBranch: "trunk" }).notice("writer");
  workflow.takeEvents();
  await after(repository.openPull("feature"));
  await after(repository.commit("trunk", CROSSED.base[0]));
  expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["success", "failure"]);
});

describe.each(DOORS)("through $door", ({ open }) => {
  test.each(["review_requested", "auto_merge_enabled"])(
    "a pull request that nobody heard of is checked on %s",
    async (action) => {
      const { repository, after } = await open(app, CROSSED);
      const pull = { number: 1, state: "open", base: "main", branch: "feature", head: repository.tip("feature") };
      repository.pulls.push(pull);
      await after(repository.announcePull(action, pull));
      expect(repository.check(pull).conclusion).toBe("failure");
    },
  );
});

test("a push to the base leaves a tenth of the hour's calls, and names the pull requests that it did not reach", async () => {
  const { repository, workflow, attempt } = await withWorkflow(app, { ...CROSSED, base: [] });
  for (let count = 0; count < 30; count++) {
    await repository.commit(`branch-${count}`, { [`file-${count}`]: "text\n" }, { from: "feature" });
    await repository.openPull(`branch-${count}`);
  }
  workflow.takeEvents();
  const installation = Object.assign(repository.installation, { callsPerHour: 1_000, callsLeft: 200 });
  const { status, stdout } = await attempt(repository.commit("main", CROSSED.base[0]));
  expect([status, installation.callsLeft >= 100]).toEqual([2, true]);
  const named = /^::error::Could not finish (.*?)\. .*rate limit/m.exec(stdout)[1].split(", ");
  const unchecked = repository.pulls.filter((pull) => !repository.mergeBox(pull)["Merge preview verdict"]);
  expect(named).toEqual(expect.arrayContaining(unchecked.map(({ number }) => `#${number}`)));
  expect(unchecked.length).toBeLessThan(30);
});

test("it leaves that tenth even where only reading the checks would spend it", async () => {
  const { repository, workflow, after, attempt } = await withWorkflow(app, ORDINARY);
  await after(repository.openPull("feature"));
  const [[run], [status], [pull]] = [repository.runs, repository.statuses, repository.pulls];
  for (let number = 2; number <= 60; number++) repository.pulls.push({ ...pull, number });
  workflow.takeEvents();
  const installation = Object.assign(repository.installation, { callsPerHour: 1_000, callsLeft: 160 });
  const calls = await app.callsDuring(() => attempt(repository.commit("main", { c: "c\n" })));
  expect(installation.callsLeft).toBeGreaterThanOrEqual(100);
  expect(calls.filter(({ route }) => route === GET_PULL)).toEqual([]);
  expect([repository.runs, repository.statuses]).toEqual([[run], [status]]);
});

describe("a SHA-256 repository is refused in so many words, at the first attempt,", () => {
  const REFUSAL = expect.stringContaining("SHA-256");
  async function repositoryOfSha256() {
    const repository = await app.github.addRepository(
      app.github.addInstallation(`owner-${Date.now()}`),
      "new",
      "sha256",
    );
    await app.unannounced(async () => {
      await repository.commit("main", { a: "a\n" });
      await repository.commit("feature", { b: "b\n" }, { from: "main" });
    });
    return repository;
  }

  test("by the app", async () => {
    const repository = await repositoryOfSha256();
    const calls = await app.callsDuring(() => repository.openPull("feature"));
    expect(calls.filter(({ route }) => route === GET_PULL)).toHaveLength(1);
    await app.after(repository.comment(repository.pulls[0], "/rename-hint apply"));
    expect(repository.runs).toMatchObject([{ conclusion: "neutral", summary: REFUSAL }]);
    expect(repository.replies(repository.pulls[0])).toMatchObject([{ body: REFUSAL }]);
  });

  test("by the workflow", async () => {
    const { repository, attempt } = addWorkflow(app, await repositoryOfSha256());
    expect(await attempt(repository.openPull("feature"))).toMatchObject({ status: 2, stdout: REFUSAL });
    expect(repository.runs).toMatchObject([{ conclusion: "neutral", summary: REFUSAL }]);
  });
});
