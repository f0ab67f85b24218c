import { describe, expect, test } from "vitest";
import { forkDirectory, withFork } from "../../stand-in/fork.js";
import { CONTRIBUTOR } from "../../stand-in/model.js";
import { git } from "../support/repository.js";
import {
  CONFIRMING_HINT,
  CROSSED,
  GET_PULL,
  isSigned,
  loadCase,
  reactionsTo,
  rebase,
  refusePushes,
  sharedApp,
  WRITABLE,
  writesIn,
} from "./harness.js";
import { DOORS } from "./workflow-harness.js";

const app = sharedApp();
const APPLY = "/rename-hint apply";
const EDITABLE = { fork: true, editable: true };
const COMMAND = "merge-preview merge FETCH_HEAD";

/** The files of the fork's branch that hold the edit. The fork must be sound without its repository. */
function editsInFork(repository, branch = "feature") {
  git(forkDirectory(repository), "fsck", "--strict");
  return git(forkDirectory(repository), "grep", "-l", "EDIT", branch).replaceAll(`${branch}:`, "").split("\n");
}

const branchesOf = (repository) => git(repository.directory, "for-each-ref", "refs/heads");

describe.each(DOORS)("through $door", ({ open }) => {
  async function fromFork(sketch = CROSSED, options = EDITABLE) {
    const { repository, after } = await open(app, sketch);
    const pull = await after(repository.openPull("feature", options));
    const say = (body, author = CONTRIBUTOR) => after(repository.comment(pull, body, author));
    return { repository, pull, after, say, reply: () => repository.replies(pull).at(-1).body };
  }

  test.each(["writer", CONTRIBUTOR])(
    "%s applies the fix to a fork that lacks the base's new commits",
    async (author) => {
      const { repository, pull, say, reply } = await fromFork();
      expect(repository.check(pull).summary).toContain(APPLY);
      const [before, branches] = [pull.head, branchesOf(repository)];
      const comment = await say(APPLY, author);
      expect(editsInFork(repository)).toEqual(["src/iris/tool.cfg"]);
      expect(git(repository.directory, "log", "-1", "--format=%P", pull.head)).toBe(
        `${before} ${repository.tip("main")}`,
      );
      expect([reactionsTo(comment), repository.check(pull).conclusion]).toEqual([["+1"], "success"]);
      expect([reply(), branchesOf(repository)]).toEqual([expect.stringContaining(pull.head), branches]);
    },
  );

  test("its owner can give no hint, with apply or without, and nobody else can apply", async () => {
    const { repository, pull, say, reply } = await fromFork();
    const { head } = pull;
    for (const command of [CONFIRMING_HINT, "accept\napply", "clear\napply"]) {
      await say(`/rename-hint ${command}`);
      expect(reply()).toMatch(/needs write access.*`\/rename-hint apply` alone/);
    }
    await say(APPLY, "stranger");
    expect(reply()).toMatch(/`stranger` does not have it\.\n/);
    expect([pull.head, repository.runs.length]).toEqual([head, 1]);
  });

  test("a fork that allows no edits gets the local command, until it does", async () => {
    const { repository, pull, say, reply } = await fromFork(CROSSED, { fork: true });
    await say(APPLY);
    for (const words of ["does not allow edits by maintainers", COMMAND]) expect(reply()).toContain(words);
    pull.editable = true;
    await say(APPLY);
    expect(editsInFork(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test.each([
    [
      "the token",
      /did not let the \w+ push to the fork/,
      () => {
        app.github.gitInterceptor = ({ url }, response, proceed) =>
          url.startsWith(`/${CONTRIBUTOR}/`) ? response.writeHead(403).end("Permission denied") : proceed();
      },
    ],
    [
      "a workflow file",
      /edits by maintainers do not cover/,
      (repository) =>
        withFork(repository, async (directory) => {
          git(directory, "fetch", "-q", repository.directory, "main:main");
          refusePushes(directory, "refusing to allow a GitHub App to create or update workflow `ci.yml`");
        }),
    ],
  ])("if GitHub refuses %s, the reply has the cause and the local command", async (_what, cause, arrange) => {
    const { repository, pull, say, reply } = await fromFork();
    const { head } = pull;
    await arrange(repository);
    await say(APPLY);
    expect([pull.head, reply(), reply()]).toEqual([
      head,
      expect.stringMatching(cause),
      expect.stringContaining(COMMAND),
    ]);
  });

  test("where the base requires signatures, the fork gets a signed commit", async () => {
    const { repository, pull, say } = await fromFork();
    repository.rules.set("main", [{ type: "required_signatures" }]);
    await say(APPLY);
    expect([editsInFork(repository), isSigned(repository, pull.head)]).toEqual([["src/iris/tool.cfg"], true]);
  });
});

async function inApp(sketch = CROSSED) {
  const repository = await app.repository(sketch, WRITABLE);
  return { repository, pull: await app.after(repository.openPull("feature", EDITABLE)) };
}

test("the button works on a fork's branch that is named like the protected base, and a double click makes one commit", async () => {
  const repository = await app.repository(CROSSED, WRITABLE);
  const [opened] = (await app.unannounced(() => repository.openPull("feature", EDITABLE))).slice(-1);
  const pull = Object.assign(repository.pulls[0], { branch: "main" });
  repository.rules.set("main", [{ type: "pull_request" }]);
  await app.after(app.github.webhooks.deliver(opened));
  const [shown, main] = [repository.check(pull), repository.tip("main")];
  await app.after(Promise.all([repository.press(shown), repository.press(shown)]));
  expect(editsInFork(repository, "main")).toEqual(["src/iris/tool.cfg"]);
  expect([git(repository.directory, "rev-parse", `${pull.head}^`), repository.tip("main")]).toEqual([shown.head, main]);
});

test("a fix that repeats an object of the base's history still goes through", async () => {
  const { repository, pull } = await inApp({
    ...CROSSED,
    base: [{ copy: "a\nb\n\n\nc\nd\n" }, { copy: null, both: "a\nb\n\n\nc\n" }, ...CROSSED.base],
    ancestor: { ...CROSSED.ancestor, both: "b\n\n\nc\n" },
    head: [...CROSSED.head, { both: "b\n\n\nc\nd\n" }],
  });
  await app.after(repository.press(repository.check(pull)));
  expect(git(forkDirectory(repository), "show", "feature:both")).toBe("a\nb\n\n\nc\nd");
});

test("the owner can have a wrong rebase repaired", async () => {
  const { repository, pull } = await inApp();
  await app.after(rebase(repository, pull));
  await app.after(repository.comment(pull, APPLY, CONTRIBUTOR));
  expect([editsInFork(repository), repository.check(pull).conclusion]).toEqual([["src/iris/tool.cfg"], "success"]);
});

test("the owner's fix leaves a question open that only a hint can settle", async () => {
  const tie = { "x/d": "same\n" };
  const { repository, pull } = await inApp({
    ancestor: { ...CROSSED.ancestor, ...tie },
    base: [...CROSSED.base, { "x/d": null, "y/d": tie["x/d"], "z/d": tie["x/d"] }],
    head: [...CROSSED.head, { "x/d": "same\nmore\n" }],
  });
  const before = repository.check(pull);
  expect(before.summary).toContain("leaves 1 question open");
  await app.after(repository.comment(pull, APPLY, CONTRIBUTOR));
  expect(editsInFork(repository)).toEqual(["src/iris/tool.cfg"]);
  expect(repository.check(pull).conclusion).not.toBe("success");
  expect(repository.check(pull).summary).toContain("x/d");
});

test("a push to the fork in the meantime is not overwritten", async () => {
  const { repository, pull } = await inApp();
  const gate = app.pause("GET /repos/{owner}/{repo}/branches/{branch}");
  await repository.press(repository.check(pull));
  await gate.reached;
  await repository.commit(pull, { c: "c\n" });
  const { head } = pull;
  await app.after(gate.release());
  expect([pull.head, repository.replies(pull)[0].body]).toEqual([head, expect.stringContaining("branch has changed")]);
});

test("a fork at another address is never sent the token", async () => {
  const repository = await app.repository(CROSSED, WRITABLE);
  const elsewhere = app.github.world.url.replace("127.0.0.1", "localhost");
  app.intercept(
    GET_PULL,
    async (proceed) => {
      const answer = await proceed();
      answer.body.head.repo.clone_url = answer.body.head.repo.clone_url.replace(app.github.world.url, elsewhere);
      return answer;
    },
    Infinity,
  );
  const pull = await app.after(repository.openPull("feature", EDITABLE));
  expect(repository.check(pull).actions).toEqual([]);
});

test("a push to the base leaves the check and its button alone", async () => {
  const { repository, pull } = await inApp(loadCase("directory-moved"));
  const calls = await app.callsDuring(() => repository.commit("main", { notes: "text\n" }));
  expect([writesIn(calls), calls.filter(({ route }) => route === GET_PULL)]).toEqual([[], []]);
  expect(repository.check(pull).actions).toHaveLength(1);
});

test("an owner who asks in vain gets five replies, and can still apply the fix", async () => {
  const { repository, pull } = await inApp();
  pull.editable = false;
  for (let count = 0; count < 7; count++) await app.after(repository.comment(pull, APPLY, CONTRIBUTOR));
  expect(repository.replies(pull)).toHaveLength(5);
  pull.editable = true;
  await app.after(repository.comment(pull, APPLY, CONTRIBUTOR));
  expect(editsInFork(repository)).toEqual(["src/iris/tool.cfg"]);
});
