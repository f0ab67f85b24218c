import { describe, expect, test } from "vitest";
import {
  CONFIRMING_HINT,
  CROSSED,
  CROSSED_HINT,
  LIST_COMMENTS,
  LIST_RUNS,
  ORDINARY,
  sharedApp,
  stranded,
  UPDATE_RUN,
  writesIn,
} from "./harness.js";

const app = sharedApp();
const NOT_YET_MOVED = { ...CROSSED, base: [] };

describe("a pull request", () => {
  test("that is ordinary gets one green check and no comment", async () => {
    const { repository, pull } = await app.pull(ORDINARY);
    expect(repository.runs).toMatchObject([
      { name: "Merge preview", head: pull.head, conclusion: "success", annotations: [], actions: [] },
    ]);
    expect(repository.runs[0].detailsUrl).toMatch(/^http.*\/owner-\d+\/project\/pull\/1\/checks$/);
    expect(repository.comments).toEqual([]);
  });

  test("costs four API calls on a warm cache, and none when it is closed", async () => {
    const { repository, pull } = await app.pull(ORDINARY);
    repository.mergeMethods = ["merge", "squash", "rebase"];
    const held = await app.unannounced(() => repository.commit(pull, { c: "c\n" }));
    const calls = await app.callsDuring(() =>
      app.github.webhooks.deliver(held.find(({ event }) => event === "pull_request")),
    );
    expect(calls).toHaveLength(4);
    expect(repository.check(pull).conclusion).toBe("success");
    expect(await app.callsDuring(() => repository.announcePull("closed", pull))).toEqual([]);
  });

  test("from a fork is fetched from the base repository", async () => {
    const { repository, pull } = await app.pull(CROSSED, { fork: true });
    expect(repository.check(pull).annotations).toMatchObject([{ path: "iris/tool.cfg", start_line: 2 }]);
    await app.after(repository.commit(pull, { "iris/tool.cfg": CROSSED.ancestor["iris/tool.cfg"] }));
    expect(repository.check(pull).conclusion).toBe("success");
  });

  test("is previewed when retargeted or reopened, but not when closed or retitled", async () => {
    const { repository, pull } = await app.pull(NOT_YET_MOVED);
    await app.after(repository.commit("next", CROSSED.base[0], { from: "main" }));
    expect(
      await app.callsDuring(() => repository.announcePull("edited", pull, { changes: { title: { from: "x" } } })),
    ).toEqual([]);

    pull.base = "next";
    await app.after(repository.announcePull("edited", pull, { changes: { base: { ref: { from: "main" } } } }));
    expect(repository.check(pull).conclusion).toBe("failure");

    Object.assign(pull, { base: "main", state: "closed" });
    await app.after(repository.announcePull("synchronize", pull));
    expect(repository.check(pull).conclusion).toBe("failure");
    pull.state = "open";
    await app.after(repository.announcePull("reopened", pull));
    expect(repository.check(pull).conclusion).toBe("success");
  });

  test("with an ordinary conflict is neutral", async () => {
    const { repository, pull } = await app.pull({ ...ORDINARY, head: [{ a: "a, otherwise\n" }] });
    expect(repository.check(pull)).toMatchObject({
      conclusion: "neutral",
      summary: expect.stringContaining("conflict"),
    });
  });

  test("with no common history gets a check that says so, at the first attempt", async () => {
    const repository = await app.repository(ORDINARY);
    await app.unannounced(() => repository.commit("orphan", { z: "z\n" }));
    const calls = await app.callsDuring(() => repository.openPull("orphan"));
    expect(repository.runs).toMatchObject([{ conclusion: "neutral", title: "Could not preview this merge" }]);
    expect(calls.filter(({ route }) => route === LIST_RUNS)).toHaveLength(1);
  });

  test("gets its annotations 50 to a request", async () => {
    const repository = await app.repository(stranded(120));
    const calls = await app.callsDuring(() => repository.openPull("feature"));
    expect(new Set(repository.runs[0].annotations.map(({ path }) => path)).size).toBe(120);
    expect(calls.filter(({ route }) => route === UPDATE_RUN).map(({ body }) => body.output.annotations.length)).toEqual(
      [50, 20],
    );
  });

  test("on a branch with an awkward name is previewed, and the name stays text", async () => {
    const repository = await app.repository(ORDINARY);
    const base = "release/1.0+ü#@team";
    await app.unannounced(() => repository.commit(base, { c: "c\n" }, { from: "main" }));
    const pull = await app.after(repository.openPull("feature", { base }));
    expect(repository.check(pull).summary).toContain(`\`${base}\``);
    await app.after(repository.commit(base, { b: "b, otherwise\n" }));
    expect(repository.check(pull).conclusion).toBe("neutral");
  });
});

test("the app knows its own replies by its login where GitHub names no app, and believes no other bot's", async () => {
  const { repository, pull } = await app.pull(CROSSED);
  const withoutApp = async (proceed) => {
    const { body, ...answer } = await proceed();
    return { ...answer, body: body.map((comment) => ({ ...comment, performed_via_github_app: null })) };
  };
  app.intercept(LIST_COMMENTS, withoutApp, Infinity);
  await app.after(repository.comment(pull, "/rename-hint accept"));
  const listed = async () => {
    await app.after(repository.comment(pull, "/rename-hint list"));
    return repository.replies(pull).at(-1).body;
  };
  expect(await listed()).toContain(CROSSED_HINT);
  repository.replies(pull)[0].author = "other[bot]";
  expect(await listed()).not.toContain(CROSSED_HINT);
});

describe("a re-run", () => {
  test.each(["check_run", "check_suite"])("of a %s makes one new run, on a fork too", async (subject) => {
    const { repository, pull } = await app.pull(CROSSED, { fork: true });
    await app.after(repository.rerun(repository.check(pull), subject));
    await app.after(app.github.webhooks.deliver(app.github.webhooks.attempts.at(-1).delivery));
    expect(repository.runs.map(({ conclusion, annotations }) => [conclusion, annotations.length])).toEqual([
      ["failure", 1],
      ["failure", 1],
    ]);
  });

  test("on a commit that is no longer the head repeats its verdict, so that the suite completes", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    const old = repository.check(pull);
    await app.after(repository.commit(pull, { c: "c\n" }));
    await app.after(repository.rerun(old));
    expect(repository.runs.at(-1)).toMatchObject({
      head: old.head,
      conclusion: "failure",
      title: old.title,
      actions: [],
    });
    expect(repository.runs).toHaveLength(3);
  });
});

describe("a push to the base", () => {
  test("turns the check red when it makes the merge wrong", async () => {
    const { repository, pull } = await app.pull(NOT_YET_MOVED);
    await app.after(repository.commit("main", CROSSED.base[0]));
    expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["success", "failure"]);
    expect(repository.check(pull).summary).toContain(CROSSED_HINT);
  });

  test("that changes no verdict writes nothing, and reads no single pull request", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
    for (const name of ["one", "two", "three"]) {
      await app.unannounced(() =>
        repository.commit(name, { [name]: "text\n" }, { from: name === "one" ? "main" : `${pull.head}~1` }),
      );
      await app.after(repository.openPull(name));
    }
    await app.unannounced(() => repository.commit("four", { "dune/tool.cfg": "edited\n" }, { from: `${pull.head}~1` }));
    await app.after(repository.openPull("four"));

    const calls = await app.callsDuring(() => repository.commit("main", { "notes.txt": "text\n" }));
    expect(writesIn(calls)).toEqual([]);
    expect(calls.filter(({ params }) => params.pull_number || params.issue_number || params.ref)).toEqual([]);
  });

  test("is not followed for a tag or a deleted branch", async () => {
    const { repository } = await app.pull(ORDINARY);
    expect(await app.callsDuring(() => repository.announce("push", { ref: "refs/tags/main", deleted: false }))).toEqual(
      [],
    );
    expect(await app.callsDuring(() => repository.announce("push", { ref: "refs/heads/main", deleted: true }))).toEqual(
      [],
    );
  });

  test("during a preview is not missed", async () => {
    const repository = await app.repository(NOT_YET_MOVED);
    const gate = app.pause(LIST_RUNS);
    const pull = await repository.openPull("feature");
    await gate.reached;
    await repository.commit("main", CROSSED.base[0]);
    gate.release();
    await app.settled();
    expect(repository.check(pull).conclusion).toBe("failure");
  });

  test("that is still being followed holds up neither a push nor a hint", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    const gate = app.pause("GET /repos/{owner}/{repo}/pulls");
    await repository.commit("main", { "notes.txt": "text\n" });
    await gate.reached;
    await repository.commit(pull, { c: "c\n" });
    await repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`);
    await expect
      .poll(() => repository.runs.at(-1), { timeout: 20_000 })
      .toMatchObject({ head: pull.head, conclusion: "success" });
    gate.release();
  });
});

describe("an installation", () => {
  async function withOpenPull(options) {
    const repository = await app.repository(CROSSED, options);
    await app.unannounced(() => repository.openPull("feature"));
    return repository;
  }

  test("previews the pull requests that are already open, in every repository", async () => {
    const first = await withOpenPull({});
    const second = await withOpenPull({ installation: first.installation, name: "second" });
    await app.after(app.github.setInstalled(first.installation, true));
    for (const { runs } of [first, second]) expect(runs).toMatchObject([{ conclusion: "failure" }]);
  });

  test("previews those of a repository that is added to it", async () => {
    const { id, name, installation, runs } = await withOpenPull({});
    const added = [{ id, name, full_name: `${installation.owner}/${name}` }];
    const payload = {
      action: "added",
      installation: { id: installation.id },
      repositories_added: added,
      repositories_removed: [],
    };
    await app.after(app.github.webhooks.send("installation_repositories", payload));
    expect(runs).toMatchObject([{ conclusion: "failure" }]);
  });

  test("that opts in to writing contents gets the button on its open pull requests", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    expect(repository.check(pull).actions).toEqual([]);
    repository.installation.permissions.contents = "write";
    const payload = { action: "new_permissions_accepted", installation: { id: repository.installation.id } };
    await app.after(app.github.webhooks.send("installation", payload));
    expect(repository.check(pull).actions).toMatchObject([{ identifier: "apply-fix" }]);
  });
});
