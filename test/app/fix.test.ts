import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { git, scratchDirectory } from "../support/repository.js";
import {
  CONFIRMING_HINT,
  CREATE_COMMENT,
  CROSSED,
  CROSSED_HINT,
  GET_PULL,
  loadCase,
  namingHead,
  reactionsTo,
  refsOf,
  sharedApp,
} from "./harness.js";

const app = sharedApp();
const WRITABLE = { permissions: { contents: "write" } };

/** Merges the pull request with real git, in a clone, and returns the files that then hold the edit. */
function editsAfterMerge(repository) {
  const clone = scratchDirectory();
  git(clone, "clone", "-q", "-b", "main", repository.directory, ".");
  git(clone, "merge", "-q", "--no-ff", "--no-edit", "origin/feature");
  git(clone, "fsck", "--strict");
  return git(clone, "grep", "-l", "EDIT").split("\n");
}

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
    expect(shown.summary).toContain(`- \`${editIn.at(-1)}\`: `);

    await app.after(repository.press(shown));
    expect(parentsOf(repository, pull.head)).toEqual([before, repository.tip("main")]);
    expect(repository.check(pull)).toMatchObject({ conclusion: "success", actions: [] });
    expect(editsAfterMerge(repository)).toEqual(editIn);
    expect(repository.replies(pull)).toEqual([]);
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

describe("it previews again, and pushes nothing,", () => {
  test.each([
    ["branch has changed", (repository, pull) => repository.commit(pull, { c: "c\n" })],
    ["base branch has moved", (repository) => repository.commit("main", { c: "c\n" })],
    [
      "hints or the settings have changed",
      (repository, pull) => repository.comment(pull, `/rename-hint ${CROSSED_HINT}`),
    ],
  ])("if the %s; the new check's button then works", async (cause, change) => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const shown = repository.check(pull);
    await app.after(change(repository, pull));
    const refs = refsOf(repository);
    await app.after(Promise.all([repository.press(shown), repository.press(shown)]));
    expect(refsOf(repository)).toBe(refs);
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining(cause) }]);

    await app.after(repository.press(repository.check(pull)));
    expect(editsAfterMerge(repository)).toEqual(["src/iris/tool.cfg"]);
  });

  test("if someone pushes while the fix is being made", async () => {
    const { repository, pull } = await app.pull(CROSSED, WRITABLE);
    const gate = app.pause("GET /repos/{owner}/{repo}/branches/{branch}");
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

  /** Makes the remote refuse every push, in GitHub's words. */
  const refusing = (words) => (repository) => {
    mkdirSync(join(repository.directory, "hooks"));
    writeFileSync(join(repository.directory, "hooks/pre-receive"), `#!/bin/sh\necho '${words}' >&2\nexit 1\n`, {
      mode: 0o755,
    });
  };

  async function expectRefusal({ repository, pull }, act, ...words) {
    const refs = refsOf(repository);
    await app.after(act());
    expect(refsOf(repository)).toBe(refs);
    const reply = repository.replies(pull).at(-1).body;
    for (const each of words) expect(reply).toContain(each);
    expect(reply).not.toContain("npx");
  }

  test.each([
    ["in a fork", { ...WRITABLE, fork: true }],
    ["Contents: write", {}],
  ])("%s, which the check says beforehand", async (cause, options) => {
    const { repository, pull } = await app.pull(CROSSED, options);
    expect(repository.check(pull)).toMatchObject({ actions: [], summary: expect.stringContaining(cause) });
    await expectRefusal({ repository, pull }, () => repository.comment(pull, "/rename-hint apply"), cause, COMMAND);
  });

  test.each([
    ["a protected branch", "is protected", (repository) => repository.protectedBranches.add("feature")],
    ["a ruleset", "is protected", refusing("error: GH013: Repository rule violations found for refs/heads/feature.")],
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
