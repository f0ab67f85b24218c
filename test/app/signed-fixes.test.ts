import { describe, expect, test } from "vitest";
import { git } from "../support/repository.js";
import {
  CREATE_COMMENT,
  CROSSED,
  editsAfterMerge,
  GET_PULL,
  isSigned,
  reactionsTo,
  refsOf,
  sharedApp,
  WRITABLE,
} from "./harness.js";
import { DOORS, withWorkflow } from "./workflow-harness.js";

const app = sharedApp();
const APPLY = "/rename-hint apply";
const CREATE_TREE = "POST /repos/{owner}/{repo}/git/trees";
const SIGNATURES = [{ type: "required_signatures" }];
const COMMAND = "merge-preview merge origin/main";
const outage = () => ({ status: 502, body: { message: "Server Error" } });

const files = (count, name, text) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [name + index, text?.(index) ?? null]));
const withChanges = ({ ancestor = {}, base = {}, head = {} }) => ({
  ancestor: { ...CROSSED.ancestor, ...ancestor },
  base: [...CROSSED.base, base],
  head: [...CROSSED.head, head],
});
const WORKFLOW_CHANGE = withChanges({ base: { ".github/workflows/ci.yml": "on: push\n" } });

describe.each(DOORS)("through $door", ({ open }) => {
  async function applied(sketch, arrange = (_repository) => {}) {
    const { repository, after } = await open(app, sketch);
    repository.rules.set("main", SIGNATURES);
    const pull = await after(repository.openPull("feature"));
    const refs = refsOf(repository);
    arrange(repository);
    const calls = await app.callsDuring(() => after(repository.comment(pull, APPLY)));
    const batches = calls.filter(({ route }) => route === CREATE_TREE).map(({ body }) => body.tree.length);
    return {
      repository,
      pull,
      batches,
      isPushed: refsOf(repository) !== refs,
      reply: repository.replies(pull)[0].body,
    };
  }

  test("a fix beside 3,000 files sends only what changes", async () => {
    const { repository, pull, batches } = await applied(
      withChanges({ ancestor: files(3_000, "file-", (index) => `${index}\n`) }),
    );
    expect([batches, editsAfterMerge(repository), isSigned(repository, pull.head)]).toEqual([
      [1],
      ["src/iris/tool.cfg"],
      true,
    ]);
  });

  test("many changes go in batches, with deletions and with files that take the place of directories", async () => {
    const sketch = withChanges({
      ancestor: {
        ...files(110, "old/", (index) => `old ${index}\n`),
        "was-file": "a\n",
        "was-directory/a": "b\n",
        both: "a\n\n\nz\n",
      },
      base: { ...files(300, "theirs-", (index) => `theirs ${index}\n`), both: "b\n\n\nz\n" },
      head: {
        ...files(110, "old/"),
        ...files(20, "ours-", () => ""),
        both: "a\n\n\ny\n",
        "was-file": null,
        "was-directory/a": null,
      },
    });
    sketch.head.push({ "was-file/c": "new c\n", "was-directory": "new d\n" });
    const { repository, pull, batches } = await applied(sketch);
    expect([batches, isSigned(repository, pull.head)]).toEqual([[2, 100, 34], true]);
    expect(git(repository.directory, "show", "feature:was-file/c", "feature:was-directory")).toBe("new c\nnew d");
  });

  test("when GitHub keeps answering 502, the reply says so and has the command", async () => {
    const { isPushed, reply } = await applied(CROSSED, () => app.intercept(CREATE_TREE, outage, Infinity));
    expect(isPushed).toBe(false);
    for (const words of ["GitHub kept failing", "Server Error", COMMAND]) expect(reply).toContain(words);
  });

  test("a workflow file is named as the cause, and signatures are not", async () => {
    const { isPushed, reply } = await applied(WORKFLOW_CHANGE);
    expect([isPushed, reply]).toEqual([false, expect.stringContaining("changes a file in .github/workflows")]);
    expect(reply).not.toContain("signed");
  });
});

test.each([
  ["a personal token", CROSSED, { contents: "write" }, /never does for a personal token/],
  ["a token input that may not write", WORKFLOW_CHANGE, { contents: "read" }, /"token" input may not write/],
  ["a missing contents: write", WORKFLOW_CHANGE, null, /^Nothing was pushed: the workflow needs "contents: write"/],
])("%s is named as the cause", async (_what, sketch, input, cause) => {
  const { repository, workflow, after } = await withWorkflow(app, sketch);
  repository.rules.set("main", SIGNATURES);
  workflow.permissions.contents = "read";
  await after(repository.openPull("feature"));
  const [pull] = repository.pulls;
  await after(
    repository.comment(pull, APPLY),
    input ? { FIX_TOKEN: app.github.addToken(repository, "writer", input) } : {},
  );
  expect(repository.replies(pull)).toMatchObject([{ body: expect.stringMatching(cause) }]);
});

describe("a request whose job keeps failing", () => {
  test.each([
    ["a comment", (repository, pull) => repository.comment(pull, "/rename-hint accept\napply")],
    ["a press", (repository, pull) => repository.press(repository.check(pull))],
  ])("is told why by the app, and the result then replaces that: %s", async (_what, act) => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    app.intercept(GET_PULL, outage, 6);
    const calls = await app.callsDuring(() => act(repository, pull));
    const { body } = calls.find(({ route }) => route === CREATE_COMMENT).body;
    expect(body).toMatch(/has not been finished.*Server Error.*being tried again/s);
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining("Pushed the fix") }]);
  });

  test("is told why by the workflow, and a re-run of the job carries it out", async () => {
    const { repository, workflow, after, run } = await withWorkflow(app, CROSSED);
    await after(repository.openPull("feature"));
    const [pull] = repository.pulls;
    const comment = await repository.comment(pull, APPLY);
    const [event] = workflow.takeEvents();
    app.intercept(GET_PULL, outage, 6);
    expect((await run(event)).status).toBe(2);
    expect([reactionsTo(comment), repository.replies(pull)]).toMatchObject([
      ["confused"],
      [{ body: expect.stringMatching(/Server Error.*not be tried again/s) }],
    ]);
    expect((await run(event)).status).toBe(0);
    expect([reactionsTo(comment), repository.replies(pull).length]).toEqual([["+1"], 1]);
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test("keeps the answer that it already has", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    const comment = await app.after(repository.comment(pull, "/rename-hint accept"));
    const replies = structuredClone(repository.replies(pull));
    app.intercept(GET_PULL, outage, 6);
    await app.after(repository.editComment(comment, "/rename-hint accept\n\nThanks."));
    expect(repository.replies(pull)).toEqual(replies);
  });
});
