import { describe, expect, test } from "vitest";
import { git } from "../support/repository.js";
import {
  CONFIRMING_HINT,
  CREATE_COMMENT,
  CROSSED,
  CROSSED_HINT,
  editsAfterMerge,
  GET_PULL,
  isSigned,
  loadCase,
  namingHead,
  reactionsTo,
  refsOf,
  refusePushes,
  sharedApp,
  WRITABLE,
} from "./harness.js";

const app = sharedApp();

const GET_BRANCH = "GET /repos/{owner}/{repo}/branches/{branch}";
const SIGNATURES = [{ type: "required_signatures" }];

const parentsOf = (repository, commit) => git(repository.directory, "log", "-1", "--format=%P", commit).split(" ");

describe("after the fix, git's merge is the intended one and the check is green", () => {
  test.each([
    ["a crossed edit", "identical-files-crossed"],
    ["a stranded file", "directory-moved"],
    ["a split library", "library-split"],
  ])("for %s", async (_what, name) => {
    const sketch = loadCase(name);
    const { hints = [], editIn } = sketch.expect.accepted;
    const { repository, pull } = await app.pull(sketch, WRITABLE);
    for (const hint of hints) await app.after(repository.comment(pull, `/rename-hint ${hint}`));
    const [shown, before] = [repository.check(pull), pull.head];
    const replies = repository.replies(pull);
    expect(shown.summary).toContain(editIn.at(-1));

    await app.after(repository.press(shown));
    expect(parentsOf(repository, pull.head)).toEqual([before, repository.tip("main")]);
    expect(repository.check(pull)).toMatchObject({ conclusion: "success", actions: [] });
    expect(repository.check(pull).summary).toContain(pull.head.slice(0, 7));
    expect(editsAfterMerge(repository)).toEqual(editIn);
    expect(repository.replies(pull)).toEqual(replies);
  });

  test("for a mistake that Update branch has already merged", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const mistake = await app.after(repository.merge("feature", pull.head, repository.tip("main"), "Merge main"));
    expect(editsAfterMerge(repository)).toEqual(["src/dune/tool.cfg"]);
    expect(repository.check(pull)).toMatchObject({
      conclusion: "failure",
      summary: expect.stringContaining(mistake.slice(0, 7)),
    });

    await app.after(repository.press(repository.check(pull)));
    expect(parentsOf(repository, pull.head)).toEqual([mistake]);
    expect(repository.check(pull).conclusion).toBe("success");
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test.each(["/rename-hint apply", "/rename-hint accept\n/rename-hint apply"])("for the comment %j", async (body) => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const comment = await app.after(repository.comment(pull, body));
    expect(reactionsTo(comment)).toEqual(["+1"]);
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining(`as ${pull.head}`) }]);
    expect(git(repository.directory, "log", "-1", "--format=%an%n%(trailers)", pull.head)).toBe(
      `merge-preview[bot]\nRename-hint: ${CROSSED_HINT}\nRequested-by: writer in comment ${comment.id}`,
    );
    expect(repository.check(pull).conclusion).toBe("success");
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });
});

test("a hint that a later one replaced is in neither the printed command nor the fix's message", async () => {
  const { repository, pull } = await app.pull(CROSSED, WRITABLE);
  await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}\n/rename-hint ${CROSSED_HINT}`));
  expect(repository.check(pull).summary).toContain(`merge origin/main --hint '${CROSSED_HINT}'\n`);
  expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining("/rename-hint apply") }]);
  await app.after(repository.press(repository.check(pull)));
  expect(git(repository.directory, "log", "-1", "--format=%(trailers:key=Rename-hint,valueonly)", pull.head)).toBe(
    CROSSED_HINT,
  );
});

describe("one commit is made", () => {
  test("by a double click, and by the same delivery after a further push", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const [shown, before] = [repository.check(pull), pull.head];
    await app.after(Promise.all([repository.press(shown), repository.press(shown)]));
    expect(parentsOf(repository, pull.head)[0]).toBe(before);
    await app.after(repository.commit(pull, { c: "c\n" }));
    const refs = refsOf(repository);
    await app.after(repository.press(shown));
    expect([refsOf(repository), repository.replies(pull)]).toEqual([refs, []]);
  });

  test("by a job that is retried after its push has made the hint beside apply stale", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    app.intercept(CREATE_COMMENT, () => repository.notice("writer").then(() => ({ status: 502 })));
    const comment = await app.after(repository.comment(pull, `/rename-hint ${CROSSED_HINT}\n/rename-hint apply`));
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringMatching(/^Pushed the fix/) }]);
    expect(reactionsTo(comment)).toEqual(["+1"]);
  });

  test("by a job that is retried after its push, while the API still names the old head", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const before = pull.head;
    app.intercept(CREATE_COMMENT, () => ({ status: 502 }));
    const lag = (proceed) => (repository.replies(pull).length > 0 ? proceed() : namingHead(before)(proceed));
    app.intercept(GET_PULL, lag, Infinity);
    await app.after(repository.comment(pull, "/rename-hint apply"));
    expect(parentsOf(repository, pull.head)[0]).toBe(before);
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining(`as ${pull.head}`) }]);
  });
});

describe("one press is enough while the correction is the one that was shown:", () => {
  test("with a base that keeps moving", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const [shown, before] = [repository.check(pull), pull.head];
    await app.after(repository.commit("main", { c: "c\n" }));
    const base = repository.tip("main");
    const gate = app.pause(GET_BRANCH);
    await repository.press(shown);
    await gate.reached;
    await repository.commit("main", { d: "d\n" });
    await app.after(gate.release());
    expect(parentsOf(repository, pull.head)).toEqual([before, base]);
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
    expect([repository.check(pull).conclusion, repository.replies(pull)]).toEqual(["success", []]);
  });

  test("with a base that adds to the moved directory, and the suggested hint given meanwhile", async () => {
    const { repository, pull } = await app.pull(loadCase("directory-moved"), WRITABLE);
    const shown = repository.check(pull);
    await app.after(repository.commit("main", { "z/another": "text\n" }));
    await app.after(repository.comment(pull, "/rename-hint accept"));
    await app.after(repository.press(shown));
    expect(editsAfterMerge(repository)).toEqual(["z/d"]);
  });

  test("with a base that edits other lines of the same file", async () => {
    const lines = (first, last) => `${first}\n${"a line that stays\n".repeat(9)}${last}\n`;
    const text = lines("first", "last");
    const sketch = {
      ancestor: { "x/d": text },
      base: [{ "x/d": null, "y/twin": text, "z/d": text }],
      head: [{ "x/d": lines("first", "EDIT") }],
    };
    const { repository, pull } = await app.pull(sketch, WRITABLE);
    await app.after(repository.comment(pull, "/rename-hint x/d -> y/twin"));
    const shown = repository.check(pull);
    await app.after(repository.commit("main", { "y/twin": lines("first\nsecond", "last") }));
    await app.after(repository.press(shown));
    expect(git(repository.directory, "show", "feature:y/twin")).toBe(lines("first\nsecond", "EDIT").trimEnd());
  });

  test("by a comment, after the base has moved", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    await app.after(repository.commit("main", { c: "c\n" }));
    await app.after(repository.comment(pull, `/rename-hint ${CROSSED_HINT}\n/rename-hint apply`));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });
});

describe("under rules", () => {
  test("that do not stop this push, the fix is pushed", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    repository.rules.set("feature", [{ type: "deletion" }, { type: "non_fast_forward" }, { type: "creation" }]);
    repository.rules.set("main", [{ type: "pull_request" }]);
    await app.after(repository.press(repository.check(pull)));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test("that ask for linear history, a repair is pushed, since it is no merge commit", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    await app.after(repository.merge("feature", pull.head, repository.tip("main"), "Merge main"));
    repository.rules.set("feature", [{ type: "required_linear_history" }]);
    await app.after(repository.press(repository.check(pull)));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test.each([
    ["of the base that require signatures", ({ rules }) => rules.set("main", SIGNATURES)],
    ["of the branch that require signatures", ({ rules }) => rules.set("feature", SIGNATURES)],
    ["of the base that the app cannot read", ({ protectedBranches }) => protectedBranches.add("main")],
  ])("%s, GitHub signs the fix, once", async (_what, arrange) => {
    // Both sides edit a file that is not UTF-8, so the fix has to upload one.
    const latin = (first, last) => ({ "döcs/a b.txt": Buffer.from(`${first}\n\xe9\n\n\n${last}\n`, "latin1") });
    const sketch = {
      ancestor: { ...CROSSED.ancestor, ...latin("a", "z"), "both.txt": "\ufeffa\r\n\r\n\r\nz" },
      base: [...CROSSED.base, { ...latin("b", "z"), "both.txt": "\ufeffb\r\n\r\n\r\nz" }],
      head: [...CROSSED.head, { ...latin("a", "y"), "both.txt": "\ufeffa\r\n\r\n\r\ny" }],
    };
    const { repository, pull } = await app.pull(sketch, WRITABLE);
    const [shown, before] = [repository.check(pull), pull.head];
    arrange(repository);
    app.intercept("PATCH /repos/{owner}/{repo}/git/refs/{ref}", (proceed) => proceed().then(() => ({ status: 502 })));
    await app.after(repository.press(shown));
    expect(isSigned(repository, pull.head)).toBe(true);
    expect(parentsOf(repository, pull.head)).toEqual([before, repository.tip("main")]);
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
    expect(repository.check(pull).summary).toContain(pull.head.slice(0, 7));
    expect(repository.replies(pull)).toEqual([]);
  });

  test("that the app cannot read, an unsigned fix goes on an unsigned branch if GitHub will not sign", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    repository.protectedBranches.add("main");
    repository.signsCommits = false;
    await app.after(repository.press(repository.check(pull)));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test("that require signatures, a branch that is rewound meanwhile stays so", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    repository.rules.set("main", SIGNATURES);
    const gate = app.pause("POST /repos/{owner}/{repo}/git/commits");
    await repository.press(repository.check(pull));
    await gate.reached;
    git(repository.directory, "update-ref", "refs/heads/feature", "feature~1");
    const refs = refsOf(repository);
    await app.after(gate.release());
    expect(refsOf(repository)).toBe(refs);
  });
});

describe("it previews again, and pushes nothing,", () => {
  const DIRECTORY = loadCase("directory-moved");
  const movedOn = Object.fromEntries(
    Object.entries(DIRECTORY.base[0])
      .filter(([path, text]) => path.startsWith("z/") && text !== null)
      .flatMap(([path, text]) => [
        [path, null],
        [`on/${path}`, text],
      ]),
  );

  test.each([
    ["branch has changed", (repository, pull) => repository.commit(pull, { c: "c\n" }), "z/d"],
    ["base has moved the files on", (repository) => repository.commit("main", movedOn), "on/z/d"],
    ["hints lead elsewhere", (repository, pull) => repository.comment(pull, "/rename-hint x/d -> y/d"), "y/d"],
    [
      "pull request has another base branch",
      async (repository, pull) => {
        await repository.commit("next", { c: "c\n" }, { from: "main" });
        await repository.announcePull("edited", Object.assign(pull, { base: "next" }), { changes: { base: {} } });
      },
      "z/d",
    ],
  ])("if the %s; the new check's button then works, and has the last word", async (_what, change, editIn) => {
    const { repository, pull } = await app.pull(DIRECTORY, WRITABLE);
    const shown = repository.check(pull);
    await app.after(change(repository, pull));
    const refs = refsOf(repository);
    await app.after(Promise.all([repository.press(shown), repository.press(shown)]));
    expect(refsOf(repository)).toBe(refs);
    expect(repository.replies(pull).filter(({ body }) => /nothing was pushed/i.test(body))).toHaveLength(1);

    const next = repository.check(pull);
    await app.after(Promise.all([repository.press(next), repository.press(next)]));
    expect(editsAfterMerge(repository)).toEqual([editIn]);
    const named = repository.replies(pull).filter(({ body }) => body.includes(pull.head));
    expect(named).toEqual(repository.replies(pull).slice(-1));
  });

  test("if someone pushes while the fix is being made", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const gate = app.pause(GET_BRANCH);
    await repository.press(repository.check(pull));
    await gate.reached;
    await repository.commit(pull, { c: "c\n" });
    const refs = refsOf(repository);
    await app.after(gate.release());
    expect(refsOf(repository)).toBe(refs);
    expect(repository.replies(pull)[0].body).toContain("branch has changed");
  });

  test("if the comment is older than the check, so that its writer cannot have seen the fix", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const [late] = await app.unannounced(() => repository.comment(pull, "/rename-hint apply"));
    await app.after(repository.commit(pull, { c: "c\n" }));
    const refs = refsOf(repository);
    await app.after(app.github.webhooks.deliver(late));
    expect(refsOf(repository)).toBe(refs);
  });

  test("if a hint beside apply gives another fix than the one shown", async () => {
    const { repository, pull } = await app.pull(loadCase("directory-moved"), WRITABLE);
    const refs = refsOf(repository);
    await app.after(repository.comment(pull, "/rename-hint x/d -> elsewhere/d\n/rename-hint apply"));
    expect(refsOf(repository)).toBe(refs);
    expect(repository.check(pull).summary).toContain("elsewhere/d");
  });
});

describe("a refusal names its cause and changes nothing:", () => {
  const COMMAND = `merge-preview merge origin/main --hint '${CROSSED_HINT}'`;

  const refusing = (words) => (repository) => refusePushes(repository.directory, words);

  async function expectRefusal({ repository, pull }, act, ...words) {
    const refs = refsOf(repository);
    await app.after(act());
    expect(refsOf(repository)).toBe(refs);
    const reply = repository.replies(pull).at(-1).body;
    for (const each of words) expect(reply).toContain(each);
    expect(reply).not.toContain("npx");
  }

  test.each([
    // In a fork's checkout, origin is the fork.
    ["in a fork", { ...WRITABLE, fork: true }, COMMAND.replace("origin/main", "FETCH_HEAD")],
    ["Contents: write", {}, COMMAND],
  ])("%s, which the check says beforehand", async (cause, options, command) => {
    const { repository, pull } = await app.pull(CROSSED, options);
    expect(repository.check(pull)).toMatchObject({ actions: [], summary: expect.stringContaining(cause) });
    await expectRefusal({ repository, pull }, () => repository.comment(pull, "/rename-hint apply"), cause, command);
  });

  test.each([
    ["a protected branch", "is protected", (repository) => repository.protectedBranches.add("feature")],
    [
      "a rule that needs a pull request",
      "is protected",
      ({ rules }) => rules.set("feature", [{ type: "pull_request" }]),
    ],
    [
      "a rule against merge commits",
      "is protected",
      ({ rules }) => rules.set("feature", [{ type: "required_linear_history" }]),
    ],
    [
      "a signature that is required and not to be had",
      "signed commits",
      (repository) => Object.assign(repository, { signsCommits: false }).rules.set("main", SIGNATURES),
    ],
    [
      "a rule that only the push runs into",
      "is protected",
      refusing("error: GH013: Repository rule violations found for refs/heads/feature."),
    ],
    [
      "a workflow change",
      "Workflows: write",
      refusing(
        "refusing to allow a GitHub App to create or update workflow `.github/workflows/ci.yml` without `workflows` permission",
      ),
    ],
    ["any other refusal", "the moon is full", refusing("the moon is full")],
    [
      "a permission withdrawn since the check",
      "Contents: write",
      ({ installation }) => (installation.permissions.contents = "read"),
    ],
  ])("%s", async (_what, cause, arrange) => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    arrange(repository);
    await expectRefusal({ repository, pull }, () => repository.press(repository.check(pull)), cause, COMMAND);
  });

  test("a remaining conflict", async () => {
    const sketch = { ...CROSSED, base: [...CROSSED.base, { c: "base\n" }], head: [...CROSSED.head, { c: "head\n" }] };
    const { repository, pull } = await app.pull(sketch, WRITABLE);
    expect(repository.check(pull).actions).toEqual([]);
    await expectRefusal(
      { repository, pull },
      () => repository.comment(pull, "/rename-hint apply"),
      "still has a conflict",
      "merge-preview merge origin/main",
    );
  });

  test("a person without write access, at the button and in a comment", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    await expectRefusal(
      { repository, pull },
      () => repository.press(repository.check(pull), "visitor"),
      "write access",
      "visitor",
    );
    await expectRefusal(
      { repository, pull },
      () => repository.comment(pull, "/rename-hint apply", "other"),
      "write access",
      "other",
    );
  });

  test("a closed pull request", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    pull.state = "closed";
    await expectRefusal({ repository, pull }, () => repository.press(repository.check(pull)), "is closed");
  });

  test("a mistake beside apply, and nothing to fix", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const comment = (body) => () => repository.comment(pull, `/rename-hint ${body}\n/rename-hint apply`);
    await expectRefusal({ repository, pull }, comment("no/such -> path"), "because of the mistake");
    await expectRefusal({ repository, pull }, comment(CONFIRMING_HINT), "no fix to apply");
  });
});
