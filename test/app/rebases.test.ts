import { describe, expect, test } from "vitest";
import { git } from "../support/repository.js";
import {
  CONFIRMING_HINT,
  CREATE_COMMENT,
  CROSSED,
  editsAfterMerge,
  ORDINARY,
  ownApp,
  rebase,
  refsOf,
  sharedApp,
  WRITABLE,
} from "./harness.js";

const app = sharedApp();
const [ORIGINAL, EDITED] = [CROSSED.ancestor["iris/tool.cfg"], CROSSED.head[0]["iris/tool.cfg"]];
const PUT_RIGHT = { "src/dune/tool.cfg": ORIGINAL, "src/iris/tool.cfg": EDITED };

const conclusions = (repository) => repository.runs.map(({ conclusion }) => conclusion);

describe("a rebase that commits git's wrong guess", () => {
  test("fails across further pushes and rebases, until an ordinary commit repairs it", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    await app.after(rebase(repository, pull));
    expect(editsAfterMerge(repository)).toEqual(["src/dune/tool.cfg"]);
    expect(repository.check(pull).summary).toContain("rebase");
    await app.after(repository.commit(pull, { c: "c\n" }));
    await app.after(repository.commit("main", { d: "d\n" }));
    await app.after(rebase(repository, pull));
    expect(new Set(conclusions(repository))).toEqual(new Set(["failure"]));
    expect(repository.replies(pull)).toHaveLength(1);

    const before = pull.head;
    await app.after(repository.press(repository.check(pull)));
    expect(git(repository.directory, "log", "-1", "--format=%P %s", pull.head)).toMatch(
      `${before} Repair an earlier rebase`,
    );
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
    expect(repository.check(pull).conclusion).toBe("success");
    expect(repository.replies(pull)).toEqual([]);
  });

  test.each([
    ["moves the edit by hand", PUT_RIGHT],
    ["drops the edit", { "src/dune/tool.cfg": ORIGINAL }],
  ])("in a fork is green once the author %s", async (_what, changes) => {
    const { repository, pull } = await app.pull(CROSSED, { fork: true });
    await app.after(rebase(repository, pull));
    await app.after(repository.commit(pull, changes));
    expect([conclusions(repository), repository.replies(pull)]).toEqual([["failure", "failure", "success"], []]);
  });

  test("is green for as long as a hint confirms it", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    await app.after(rebase(repository, pull));
    const comment = await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
    expect(repository.check(pull).conclusion).toBe("success");
    await app.after(repository.deleteComment(comment));
    expect(repository.check(pull).conclusion).toBe("failure");
  });

  test("outlasts the removal of its record, and a conversation that is locked", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    app.intercept(CREATE_COMMENT, () => ({ status: 403, body: { message: "Issue is locked" } }));
    await app.after(rebase(repository, pull));
    await app.after(repository.commit(pull, { c: "c\n" }));
    await app.after(repository.deleteComment(repository.replies(pull)[0]));
    await app.after(repository.commit(pull, { d: "d\n" }));
    expect(conclusions(repository)).toEqual(Array(4).fill("failure"));
  });

  test("is never shown green, though its delivery is lost and a later push's comes first", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    await app.unannounced(() => rebase(repository, pull));
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(conclusions(repository)).toEqual(["failure", "failure"]);
  });

  test("is found among pushes that wait together, and is still known after Redis and the cache are wiped", async () => {
    const own = await ownApp({ redis: true });
    const { deployment } = own;
    const { repository, pull } = await own.pull({ ...CROSSED, head: [{ c: "c\n" }] });
    await deployment.workers[0].stop();
    await repository.commit(pull, { d: "d\n" });
    await repository.commit(pull, CROSSED.head[0]);
    await rebase(repository, pull);
    await repository.commit(pull, { e: "e\n" });
    const worker = await own.after(deployment.startWorker());
    expect(repository.check(pull).conclusion).toBe("failure");

    await worker.stop();
    await deployment.redis.command("FLUSHALL");
    await own.unannounced(() => repository.commit(pull, { f: "f\n" }));
    // The deliveries are too old to be asked for again.
    own.github.webhooks.attempts.length = 0;
    await own.after(deployment.startWorker({ CACHE_DIR: `${deployment.cacheDirectory}-new` }));
    expect(repository.check(pull).conclusion).toBe("failure");
  });
});

describe("a force-push is green, and draws no comment,", () => {
  test("for an ordinary rebase", async () => {
    const { repository, pull } = await app.pull(ORDINARY);
    await app.after(rebase(repository, pull));
    expect([conclusions(repository), repository.comments]).toEqual([["success", "success"], []]);
  });

  test.each([
    ["for a rebase that was done right", PUT_RIGHT],
    ["for an edit that was dropped", { c: "c\n" }],
  ])("%s", async (_what, changes) => {
    const { repository, pull } = await app.pull(CROSSED);
    await app.after(repository.commit(pull, changes, { from: "main" }));
    expect([conclusions(repository), repository.comments]).toEqual([["failure", "success"], []]);
  });

  test("where GitHub no longer has the old head, which the check says", async () => {
    const { repository, pull } = await app.pull(ORDINARY);
    await app.after(repository.announcePull("synchronize", pull, { before: "1".repeat(40), after: pull.head }));
    expect(repository.check(pull)).toMatchObject({
      conclusion: "success",
      summary: expect.stringContaining("1111111"),
    });
  });
});

describe("landing by rebase", () => {
  async function pullWith(sketch, arrange, options = {}) {
    const repository = await app.repository(sketch, { ...WRITABLE, ...options });
    arrange(repository);
    return { repository, pull: await app.after(repository.openPull("feature")) };
  }
  const allowing =
    (...methods) =>
    (repository) =>
      (repository.mergeMethods = methods);

  test("is not mentioned where it goes right, nor is a standing hint that it never meets", async () => {
    const sketch = { ...ORDINARY, head: [{ c: "c\n" }, { d: "d\n" }] };
    const { repository, pull } = await pullWith(sketch, allowing("rebase"), { settings: "hints: [old/ -> new/]\n" });
    expect(repository.check(pull)).toMatchObject({
      conclusion: "success",
      summary: expect.not.stringContaining("old/"),
    });
  });

  test("is a warning after a fix, whose merge commit it would drop", async () => {
    const { repository, pull } = await pullWith(CROSSED, allowing("merge", "rebase"));
    await app.after(repository.press(repository.check(pull)));
    expect(repository.check(pull)).toMatchObject({ conclusion: "neutral", title: expect.stringMatching(/rebase/i) });
    await app.after(repository.commit("main", { c: "c\n" }));
    const calls = await app.callsDuring(() => repository.commit("main", { d: "d\n" }));
    expect(calls.filter(({ params }) => params.pull_number)).toEqual([]);
  });

  test.each([
    ["GitHub says", allowing("rebase"), {}],
    ["the settings say, against GitHub", allowing("merge"), { settings: "mergeMethods: [rebase]\n" }],
    [
      "a ruleset says",
      ({ rules }) => rules.set("main", [{ type: "pull_request", parameters: { allowed_merge_methods: ["rebase"] } }]),
      {},
    ],
  ])("as the only method, as %s, fails with no merge commit on offer", async (_who, arrange, options) => {
    const { repository, pull } = await pullWith(CROSSED, arrange, options);
    const command = expect.stringContaining("git rebase -s follow");
    expect(repository.check(pull)).toMatchObject({ conclusion: "failure", actions: [], summary: command });
    const refs = refsOf(repository);
    await app.after(repository.comment(pull, "/rename-hint apply"));
    expect([refsOf(repository), repository.replies(pull)]).toMatchObject([refs, [{ body: command }]]);
  });

  test("as the only method fails where a merge would be right, and still takes the repair of a rebase", async () => {
    const { repository, pull } = await pullWith(CROSSED, () => {});
    await app.after(repository.press(repository.check(pull)));
    repository.mergeMethods = ["rebase"];
    await app.after(repository.announcePull("reopened", pull));
    expect(repository.check(pull)).toMatchObject({ conclusion: "failure", actions: [] });
    await app.after(repository.comment(pull, "/rename-hint apply"));
    expect(repository.replies(pull)[0].body).toContain("git rebase -s follow");

    await app.after(rebase(repository, pull));
    await app.after(repository.press(repository.check(pull)));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
    expect(repository.check(pull).conclusion).toBe("success");
  });
});
