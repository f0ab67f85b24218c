import { describe, expect, test } from "vitest";
import { paste } from "../report/paste.js";
import { codeBlocksOf, toHtml, unfoldedText } from "../report/reports.js";
import { text } from "../support/preview.js";
import { git, scratchDirectory } from "../support/repository.js";
import {
  CROSSED,
  CROSSED_HINT,
  cloneOf,
  editsAfterMerge,
  ORDINARY,
  reactionsTo,
  refsOf,
  sharedApp,
  stranded,
  WRITABLE,
} from "./harness.js";

const app = sharedApp();
const repliesOn = ({ repository, pull }) => repository.replies(pull).map(({ body }) => body);

const commandsIn = ({ summary }) => codeBlocksOf(summary).find((block) => block.startsWith("git fetch"));

test("a crossed edit is told in plain words, from the red check to the pull after the fix", async () => {
  const { repository, pull } = await app.pull(CROSSED, WRITABLE);
  const { title, summary, annotations } = repository.check(pull);
  expect(title).toBe("Your edit to iris/tool.cfg would land in src/dune/tool.cfg");
  const seen = unfoldedText(summary);
  expect(seen).toMatch(/^To fix it, press Apply fix above, or comment \/rename-hint apply/);
  expect(seen).toMatch(/src\/iris\/tool.cfg\n@@.*\n\+timeout = 90.*src\/dune\/tool.cfg stays as it is/s);
  expect(seen).not.toMatch(/\b(?:base|head|may|Evidence|ambiguous)\b|->/);
  expect(annotations[0].message).toMatch(/Apply fix.*\/rename-hint apply/s);
  expect(toHtml(summary)).toMatch(new RegExp(`<a href="http[^"]*/project/commit/${repository.tip("main")}">`));

  await app.after(repository.comment(pull, `/rename-hint ${CROSSED_HINT}`));
  expect(repliesOn({ repository, pull })).toEqual([expect.stringMatching(/ignores hints.*\/rename-hint apply/)]);
  expect(repository.check(pull).title).toContain("the fix is not on the branch yet");

  await app.after(repository.press(repository.check(pull)));
  expect(repository.check(pull).title).toContain(`Fixed in ${pull.head.slice(0, 7)}: pull before you push`);
  expect(repository.check(pull).summary).toContain(`/commit/${pull.head}`);
});

test("many findings have a count and a cause in the title, and a summary of one screen", async () => {
  const { repository, pull } = await app.pull(stranded(500), WRITABLE);
  const { title, summary } = repository.check(pull);
  expect(title).toBe("500 new files are in x/, which main moved to z/");
  expect(unfoldedText(summary).split("\n").length).toBeLessThan(40);
});

test("a split file has an annotation on each edit, and the hint follow is taken", async () => {
  const parts = ["kept", "parse", "print"].map((label) => text(label));
  const edited = parts.join("").replace("parseValue4", "parseEDIT").replace("printValue4", "printEDIT");
  const sketch = {
    ancestor: { "lib/a.js": parts.join("") },
    base: [{ "lib/a.js": parts[0], "lib/b.js": `// Parsing\n${parts[1]}`, "lib/c.js": parts[2] }],
    head: [{ "lib/a.js": edited }],
  };
  const { repository, pull } = await app.pull(sketch, WRITABLE);
  expect(repository.check(pull).annotations).toMatchObject([
    { path: "lib/a.js", start_line: 15, message: expect.stringContaining("line 15 now lives in lib/b.js, at line 6") },
    { path: "lib/a.js", start_line: 25, message: expect.stringContaining("line 25 now lives in lib/c.js, at line 5") },
  ]);
  expect(repository.check(pull).summary).not.toContain("the same lines");
  await app.after(repository.comment(pull, "/rename-hint follow lib/a.js\nfollow up later\napply"));
  expect(editsAfterMerge(repository)).toEqual(["lib/b.js", "lib/c.js"]);
});

test("a file's name and its lines stay text in the diff", async () => {
  const [name, content] = ["`<img src=x>@team", "```\n</details><img src=x>\n@team #1\n"];
  const { repository, pull } = await app.pull({
    ancestor: { [`x/${name}`]: text("a") },
    base: [{ [`x/${name}`]: null, [`z/${name}`]: text("a").replaceAll(" = ", "   =   ") }],
    head: [{ [`x/${name}`]: text("a") + content }],
  });
  const { summary } = repository.check(pull);
  expect(codeBlocksOf(summary)).toContainEqual(expect.stringContaining("+```\n+</details><img src=x>\n+@team #1"));
  expect(toHtml(summary).replace(/<code[^>]*>.*?<\/code>/gs, "")).not.toMatch(/<img|@team/);
});

describe("the commands work as printed", () => {
  test("where the app cannot push", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    const clone = cloneOf(repository);
    git(clone, "switch", "-q", "feature");
    paste(commandsIn(repository.check(pull)), clone);
    await app.after(repository.notice("writer"));
    expect([repository.check(pull).conclusion, editsAfterMerge(repository)]).toEqual([
      "success",
      ["src/iris/tool.cfg"],
    ]);
  });

  test("in a fork, whose author is not told to hint, but how to install them", async () => {
    const { repository, pull } = await app.pull(CROSSED, { ...WRITABLE, fork: true });
    const check = repository.check(pull);
    expect(unfoldedText(check.summary)).toMatch(/checkout of [\w-]+:feature/);
    expect(unfoldedText(check.summary) + check.annotations[0].message).not.toContain("/rename-hint");
    expect(check.summary).toMatch(/How to install merge-preview.*npm install/s);

    const [fork, clone] = [scratchDirectory(), scratchDirectory()];
    git(fork, "init", "-q", "--bare", "-b", "feature");
    git(fork, "fetch", "-q", repository.directory, `refs/pull/${pull.number}/head:feature`);
    git(clone, "clone", "-q", fork, ".");
    // The stand-in runs in this process, so it could not answer while the shell runs.
    git(clone, "config", `url.${repository.directory}.insteadOf`, /http\S+\/project\.git/.exec(commandsIn(check))[0]);
    paste(commandsIn(check), clone);
    expect(git(fork, "grep", "-l", "EDIT", "feature")).toBe("feature:src/iris/tool.cfg");
  });

  test("where pull requests land only by rebase", async () => {
    const { repository, pull } = await app.pull(CROSSED, { ...WRITABLE, settings: "mergeMethods: [rebase]" });
    expect(repository.check(pull)).toMatchObject({ conclusion: "failure", actions: [] });
    const clone = cloneOf(repository);
    git(clone, "switch", "-q", "feature");
    paste(commandsIn(repository.check(pull)), clone);
    await app.after(repository.notice("writer"));
    expect([repository.check(pull).title, editsAfterMerge(repository)]).toEqual([
      expect.stringContaining("cleanly"),
      ["src/iris/tool.cfg"],
    ]);
  });
});

test("after a fix that a rebase would drop, the title names the safe buttons", async () => {
  const settings = "mergeMethods: [merge, squash, rebase]";
  const { repository, pull } = await app.pull(CROSSED, { ...WRITABLE, settings });
  await app.after(repository.press(repository.check(pull)));
  expect(repository.check(pull)).toMatchObject({
    conclusion: "neutral",
    title: 'Use "Create a merge commit" or "Squash and merge", not "Rebase and merge"',
    actions: [],
  });
});

test("a near miss is not obeyed but told how to write it, and a mention gets no answer", async () => {
  const { repository, pull } = await app.pull(CROSSED, WRITABLE);
  const refs = refsOf(repository);
  const mention = await app.after(repository.comment(pull, "You could use `/rename-hint apply` here."));
  expect([reactionsTo(mention), repository.replies(pull)]).toEqual([[], []]);
  for (const body of ["`/rename-hint apply`", "Looks right, /rename-hint apply", "/rename-hint aply"]) {
    await app.after(repository.comment(pull, body));
  }
  expect(repliesOn({ repository, pull }).map(codeBlocksOf)).toEqual(Array(3).fill(["/rename-hint apply"]));
  expect([refsOf(repository), repository.runs.length]).toEqual([refs, 1]);
});

test("a mistyped hintPermission shows in the title, and leaves hints to admins", async () => {
  const { repository, pull } = await app.pull(ORDINARY, { settings: "hintPermission: maintainer" });
  expect(repository.check(pull).title).toBe("Merges cleanly. The settings file has a mistake");
  await app.after(repository.comment(pull, "/rename-hint clear"));
  expect(repliesOn({ repository, pull })).toEqual([expect.stringContaining("needs admin access")]);
});
