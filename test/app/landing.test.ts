import { describe, expect, test } from "vitest";
import { writeCommits } from "../../stand-in/git-commands.js";
import { git } from "../support/repository.js";
import { CROSSED, editsAfterMerge, isSigned, ownApp, rebase, refsOf, sharedApp } from "./harness.js";
import { DOORS, withWorkflow } from "./workflow-harness.js";

const app = sharedApp();
const GET_REPOSITORY = "GET /repos/{owner}/{repo}";
const REBASE_COMMAND = "git rebase -s follow";

/** Gives `feature` the right merge of main, so that only a rebase goes wrong. */
async function mergeRightly(repository) {
  const parents = [repository.tip("feature"), repository.tip("main")];
  const changes = { ...CROSSED.base[0], "src/iris/tool.cfg": CROSSED.head[0]["iris/tool.cfg"] };
  await writeCommits(repository.directory, [{ ref: "refs/heads/feature", parents, changes, message: "Merge main" }]);
  await repository.notice("writer");
}

const conclusions = ({ runs }) => new Set(runs.map(({ conclusion }) => conclusion));

describe("a repository that lands only by rebase stays red", () => {
  test("after Redis is wiped, and the app never asks what it cannot be told", async () => {
    const own = await ownApp({ redis: true });
    const repository = Object.assign(await own.repository(CROSSED), { mergeMethods: ["rebase"] });
    await mergeRightly(repository);
    const pull = await own.after(repository.openPull("feature"));
    const acts = [() => repository.rerun(repository.check(pull)), () => repository.commit("main", { c: "c\n" })];
    for (const act of acts) {
      // Of Redis's keys, only the notes: the queue is empty, and its worker need not start again.
      const wipe = "for _, key in ipairs(redis.call('keys', '*:note:*')) do redis.call('del', key) end";
      await own.deployment.redis.command("EVAL", wipe, "0");
      await own.after(act());
    }
    expect([repository.runs.length, conclusions(repository)]).toEqual([2, new Set(["failure"])]);
    expect(own.github.calls.filter(({ route }) => route === GET_REPOSITORY)).toEqual([]);
  });

  test("in a workflow with contents: read, for a pull request that had no event of its own too", async () => {
    const { repository, workflow, after } = await withWorkflow(app, CROSSED);
    repository.mergeMethods = ["rebase"];
    workflow.permissions.contents = "read";
    await mergeRightly(repository);
    await after(repository.openPull("feature"));
    await after(repository.comment(repository.pulls[0], "/rename-hint clear"));
    await repository.commit("release-notes", { d: "d\n" }, { from: "feature" });
    const unheard = await repository.openPull("release-notes");
    workflow.takeEvents();
    await after(repository.commit("main", { c: "c\n" }));
    expect([repository.check(unheard).conclusion, conclusions(repository)]).toEqual(["failure", new Set(["failure"])]);
  });

  test("in a workflow, where the methods were first named while the verdict did not depend on them", async () => {
    const { repository, workflow, after } = await withWorkflow(app, { ...CROSSED, base: [] });
    workflow.permissions.contents = "read";
    await after(repository.openPull("feature"));
    repository.mergeMethods = ["squash", "rebase"];
    await after(repository.announcePull("review_requested", repository.pulls[0]));
    expect(repository.runs.at(-1).externalId).toContain("methods=sr");
  });
});

describe.each(DOORS)("through $door", ({ open }) => {
  test.each([["merge"], ["rebase"]])(
    "a branch that is also a backport gets no %s of main, until it is one no more",
    async (method) => {
      const { repository, after } = await open(app, CROSSED);
      repository.mergeMethods = [method];
      await after(repository.commit("release", { version: "1\n" }, { from: `${repository.tip("feature")}~1` }));
      const pull = await after(repository.openPull("feature"));
      const backport = await after(repository.openPull("feature", { base: "release" }));
      const refs = refsOf(repository);
      await after(repository.comment(pull, "/rename-hint apply"));
      expect(refsOf(repository)).toBe(refs);
      expect(repository.check(pull)).toMatchObject({ conclusion: "failure", actions: [] });
      for (const text of [repository.check(pull).summary, repository.replies(pull)[0].body]) {
        expect(text).toMatch(/also the head of `#2` into release, which would gain all of main.*a branch of its own/s);
        expect(text).not.toMatch(/merge-preview merge|git rebase/);
      }

      await after(repository.close(backport));
      if (method === "rebase") return expect(repository.check(pull).summary).toContain(REBASE_COMMAND);
      await after(repository.comment(pull, "/rename-hint apply"));
      expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
    },
  );

  test("a closed pull request takes its red verdict off the head that it shared", async () => {
    const { repository, after } = await open(app, CROSSED);
    git(repository.directory, "branch", "backport", "feature");
    await after(repository.commit("release", { version: "1\n" }, { from: `${repository.tip("feature")}~1` }));
    const red = await after(repository.openPull("feature"));
    const green = await after(repository.openPull("backport", { base: "release" }));
    const shown = () => new Set(Object.values(repository.mergeBox(green)));
    expect(shown()).toEqual(new Set(["failure"]));
    await after(repository.close(red));
    expect(shown()).toEqual(new Set(["success"]));

    await after(repository.announcePull("reopened", Object.assign(red, { state: "open" })));
    expect(shown()).toEqual(new Set(["failure"]));
    await after(repository.commit(red, { c: "c\n" }));
    expect(shown()).toEqual(new Set(["success"]));
  });

  test("a layer of a stack lands by rebase, whatever the repository and its settings allow", async () => {
    const { repository, after } = await open(app, CROSSED, { settings: "mergeMethods: [merge]" });
    const pull = await after(repository.openPull("feature", { stack: "trunk" }));
    const refs = refsOf(repository);
    await after(repository.comment(pull, "/rename-hint apply"));
    expect([refsOf(repository), repository.check(pull)]).toMatchObject([refs, { conclusion: "failure", actions: [] }]);
    for (const text of [repository.check(pull).summary, repository.replies(pull)[0].body]) {
      for (const words of [REBASE_COMMAND, "stack", "layers above"]) expect(text).toContain(words);
    }
  });

  test("the repair of a layer is signed if the stack's trunk requires that", async () => {
    const { repository, after } = await open(app, CROSSED);
    repository.rules.set("trunk", [{ type: "required_signatures" }]);
    const pull = await after(repository.openPull("feature", { stack: "trunk" }));
    await after(rebase(repository, pull));
    await after(repository.comment(pull, "/rename-hint apply"));
    expect([editsAfterMerge(repository), isSigned(repository, pull.head)]).toEqual([["src/iris/tool.cfg"], true]);
  });

  test("with failOn: warning, the check names no button that it has disabled", async () => {
    const { repository, after } = await open(app, CROSSED, { settings: "failOn: warning" });
    repository.mergeMethods = ["merge", "squash", "rebase"];
    const pull = await after(repository.openPull("feature"));
    await after(mergeRightly(repository));
    expect(repository.check(pull)).toMatchObject({
      conclusion: "failure",
      title: expect.stringMatching(/^In a rebase/),
    });
    expect(repository.runs).toHaveLength(2);
    for (const { title, summary, annotations } of repository.runs) {
      expect([title, summary, ...annotations.map(({ message }) => message)].join()).not.toMatch(
        /Create a merge commit|Squash and merge/,
      );
      expect(summary).toContain(REBASE_COMMAND);
    }
  });
});

test("the app hears that a pull request has joined a stack, and finds out at the next push that it has left", async () => {
  const repository = await app.repository(CROSSED);
  await mergeRightly(repository);
  const pull = await app.after(repository.openPull("feature"));
  await app.after(repository.announcePull("stacked", Object.assign(pull, { stack: "main" })));
  pull.stack = "";
  await app.after(repository.commit("main", { c: "c\n" }));
  expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["success", "failure", "success"]);
});
