import { describe, expect, test } from "vitest";
import {
  CONFIRMING_HINT,
  CROSSED,
  CROSSED_HINT,
  LIST_COMMENTS,
  reactionsTo,
  sharedApp,
  stranded,
  writesIn,
} from "./harness.js";

const app = sharedApp();
const CONFIRM = `/rename-hint ${CONFIRMING_HINT}`;

async function commented(body, { author, sketch = CROSSED, ...options } = {}) {
  const { repository, pull } = await app.pull(sketch, options);
  const comment = await app.after(repository.comment(pull, body, author));
  const replies = () => repository.replies(pull).map((reply) => reply.body);
  return { repository, pull, comment, replies, check: () => repository.check(pull) };
}

describe("a hint", () => {
  test("that confirms git's pick gets a reaction, a green run and no reply, and lasts across pushes", async () => {
    const { repository, pull, comment, replies, check } = await commented(CONFIRM);
    expect(reactionsTo(comment)).toEqual(["+1"]);
    expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["failure", "success"]);
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(check().conclusion).toBe("success");
    expect(replies()).toEqual([]);
  });

  test("that overrules git leaves the check failing", async () => {
    const { repository, check } = await commented(`/rename-hint ${CROSSED_HINT}`);
    expect(repository.runs).toHaveLength(2);
    expect(check()).toMatchObject({
      conclusion: "failure",
      summary: expect.stringContaining("merge button ignores hints"),
    });
  });

  test("changes when its comment is edited, and ends when it is deleted", async () => {
    const { repository, comment, check } = await commented(CONFIRM);
    await app.after(repository.editComment(comment, "Never mind."));
    expect(check().conclusion).toBe("failure");
    await app.after(repository.editComment(comment, CONFIRM));
    expect(check().conclusion).toBe("success");
    await app.after(repository.deleteComment(comment));
    expect(check().conclusion).toBe("failure");
  });

  test("gives way to a later one, and to clear", async () => {
    const { repository, pull, check } = await commented(`/rename-hint ${CROSSED_HINT}`);
    await app.after(repository.comment(pull, CONFIRM));
    expect(check().conclusion).toBe("success");
    await app.after(repository.comment(pull, "/rename-hint clear"));
    expect(check().summary).toBe(repository.runs[0].summary);
  });

  test("is found beyond the first page of comments", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    await app.unannounced(() => Promise.all(Array.from({ length: 150 }, () => repository.comment(pull, "Talk."))));
    await app.after(repository.comment(pull, CONFIRM));
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(repository.check(pull).conclusion).toBe("success");
  });

  test("counts even if the list of comments does not show it yet", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    app.intercept(LIST_COMMENTS, () => ({ status: 200, body: [] }));
    await app.after(repository.comment(pull, CONFIRM));
    expect(repository.check(pull).conclusion).toBe("success");
  });

  test("that later pushes make stale draws no reply, even if its delivery comes again", async () => {
    const { repository, pull, replies } = await commented(CONFIRM);
    const { delivery } = app.github.webhooks.attempts.findLast(({ delivery }) => delivery.event === "issue_comment");
    await app.after(repository.commit(pull, { c: "c\n" }, { from: "main" }));
    await app.after(app.github.webhooks.deliver(delivery));
    expect(replies()).toEqual([]);
  });
});

describe("a mistake", () => {
  test("gets one reply with the nearest path, which follows edits and goes when it is mended", async () => {
    const { repository, comment, replies, check } = await commented("/rename-hint iris/tool.cgf -> src/dune/tool.cfg");
    expect(reactionsTo(comment)).toEqual(["confused"]);
    expect(replies()).toEqual([expect.stringContaining("iris/tool.cfg")]);

    await app.after(repository.editComment(comment, "/rename-hint @everyone <b>"));
    expect(replies()).toEqual([expect.stringContaining("`/rename-hint @everyone <b>`")]);

    await app.after(repository.editComment(comment, CONFIRM));
    expect([replies(), reactionsTo(comment), check().conclusion]).toEqual([[], ["+1"], "success"]);
  });

  test("in one line does not cost the others", async () => {
    const { replies, check } = await commented(`/rename-hint nonsense\n${CONFIRM}`);
    expect(replies()).toEqual([expect.stringContaining("nonsense")]);
    expect(check().conclusion).toBe("success");
  });

  test("repeated hundreds of times still gets a reply that fits", async () => {
    const { replies } = await commented(`/rename-hint ${"é".repeat(100)}\n`.repeat(500));
    expect(replies()).toEqual([expect.stringContaining("and 490 more")]);
  });
});

describe("access", () => {
  test.each(["read", "triage"])("with the role %s is refused in one reply, and changes no check", async (role) => {
    const { repository, pull } = await app.pull(CROSSED);
    repository.roles.set("visitor", role);
    const comment = await app.after(repository.comment(pull, CONFIRM, "visitor"));
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining("needs write access") }]);
    expect([reactionsTo(comment), repository.runs.length]).toEqual([["confused"], 1]);

    repository.roles.set("visitor", "write");
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(repository.check(pull).conclusion).toBe("failure");
  });

  test("that is taken away takes the hints with it, and the check says so", async () => {
    const { repository, pull, check } = await commented(CONFIRM);
    repository.roles.delete("writer");
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(check()).toMatchObject({
      conclusion: "failure",
      summary: expect.stringContaining("hints of writer do not count"),
    });
  });

  test("is refused in at most five replies to one person, and the rest write no check either", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    for (let count = 0; count < 7; count++) await app.after(repository.comment(pull, CONFIRM, "stranger"));
    expect([repository.replies(pull).length, repository.runs.length]).toEqual([5, 1]);
  });

  test("is refused on a closed pull request", async () => {
    const { repository, pull } = await app.pull(CROSSED);
    pull.state = "closed";
    await app.after(repository.comment(pull, CONFIRM));
    expect(repository.replies(pull)).toMatchObject([{ body: expect.stringContaining("is closed") }]);
  });
});

describe("accept", () => {
  test("is spelled out in a reply, and covers no later finding", async () => {
    const { repository, pull, replies, check } = await commented("/rename-hint accept");
    expect(replies()).toEqual([expect.stringContaining(`\`\`\`\n${CROSSED_HINT}\n\`\`\``)]);
    await app.after(repository.commit(pull, { "dune/added.txt": "new\n" }));
    await app.after(repository.comment(pull, "/rename-hint list"));
    expect(replies()[1]).toContain(`\`\`\`\n${CROSSED_HINT}\n\`\`\``);
    expect(check().annotations.find(({ path }) => path === "dune/added.txt").message).toContain("/rename-hint");
  });

  test("ends with its reply, and a copy of the record by someone else is not believed", async () => {
    const { repository, pull, check } = await commented("/rename-hint accept");
    const [reply] = repository.replies(pull);
    await app.unannounced(() => repository.comment(pull, reply.body, "other-app[bot]"));
    await app.after(repository.deleteComment(reply));
    expect(check().summary).toContain("no reply records its hints");
  });

  test("of more than a reply can record is refused whole, and says what to do", async () => {
    const sketch = { ancestor: {}, base: [{}], head: [{}] };
    for (let index = 0; index < 100; index++) {
      const [name, text] = [`${"n".repeat(230)}-${index}`, `module ${index}\n`];
      Object.assign(sketch.ancestor, { [`old/${name}/main`]: text });
      Object.assign(sketch.base[0], { [`old/${name}/main`]: null, [`${index}-${name}/main`]: text });
      Object.assign(sketch.head[0], { [`old/${name}/added`]: `added to ${text}` });
    }
    const { repository, comment, replies, check } = await commented("/rename-hint accept", { sketch });
    expect(replies()).toEqual([expect.stringContaining("100 hints, more than a reply can record")]);
    expect([reactionsTo(comment), check().summary]).toEqual([["confused"], repository.runs[0].summary]);
  });

  test("of many findings is recorded whole", async () => {
    const { repository, pull, check } = await commented("/rename-hint accept", { sketch: stranded(400) });
    const { title } = check();
    expect(title).not.toBe(repository.runs[0].title);
    await app.after(repository.commit(pull, { c: "c\n" }));
    expect(check().title).toBe(title);
  });
});

test("help and list get one reply and no new run", async () => {
  const { repository, replies } = await commented("/rename-hint list\n/rename-hint help");
  expect(replies()).toEqual([expect.stringMatching(/No hints are in force.*`deleted OLD`/s)]);
  expect(repository.runs).toHaveLength(1);
});

test("talk costs no API call, and a quoted command no write", async () => {
  const { repository, pull } = await app.pull(CROSSED);
  expect(await app.callsDuring(() => repository.comment(pull, "Looks good."))).toEqual([]);
  expect(writesIn(await app.callsDuring(() => repository.comment(pull, `> ${CONFIRM}\n\nWhy?`)))).toEqual([]);
});
