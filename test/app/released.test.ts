// What each release stored, as released/record.mjs had it write that, is handed to today's app.
import { readFileSync } from "node:fs";
import { Queue } from "bullmq";
import { describe, expect, test } from "vitest";
import { parseStamp } from "../../src/github/checks/check-stamp.js";
import { isOwnMemo, isOwnReply } from "../../src/github/conversation/own-wording.js";
import { parseMemo, parseRecord } from "../../src/github/conversation/reply-record.js";
import { laneOf, parseJob } from "../../src/queue/job.js";
import { parseSettings } from "../../src/settings/settings.js";
import { gitWithInput, readPath } from "../../stand-in/git-commands.js";
import { git } from "../support/repository.js";
import { CROSSED_HINT, editsAfterMerge, ownApp, writesIn } from "./harness.js";
import { DOORS } from "./workflow-harness.js";

const storedBy = (release) => JSON.parse(readFileSync(new URL(`./released/${release}.json`, import.meta.url), "utf8"));

async function restore(app, { history, pulls, comments, runs, ...ids }, owner = "released") {
  const installation = Object.assign(app.github.addInstallation(owner, { contents: "write" }), {
    id: ids.installation,
  });
  const repository = Object.assign(await app.github.addRepository(installation, "project"), { id: ids.repository });
  await gitWithInput(repository.directory, history, "fast-import", "--quiet");
  await app.unannounced(() => repository.notice("writer"));
  repository.pulls.push(...pulls);
  repository.comments.push(...comments);
  repository.runs.push(...runs);
  const lastId = Math.max(...[...runs, ...comments].map(({ id }) => id));
  while (app.github.world.nextId() < lastId);
  return { repository, ...Object.fromEntries(pulls.map((pull) => [pull.branch, pull])) };
}

describe.each([
  ["93b0c10", 9],
  ["7c5c7f8", 12],
])("of %s", (release, jobCount) => {
  const stored = () => storedBy(release);

  test("every check's external id is read, but for the field that is no longer needed", () => {
    for (const { externalId } of [stored(), stored().app, stored().workflow].flatMap((each) => each?.runs ?? [])) {
      const { v: _v, inputs: _inputs, pull, also, ...fields } = Object.fromEntries(new URLSearchParams(externalId));
      expect(parseStamp(externalId)).toEqual({ ...fields, pull: Number(pull), also: also?.split(".").map(Number) });
    }
  });

  test("its settings, replies, trailers and buttons hold, also once the base has moved", async () => {
    const app = await ownApp();
    const { repository, button, accepted, fixed, confirmed } = await restore(app, stored());
    const { data } = await readPath(repository.directory, "main", ".github/merge-preview.yml");
    expect(parseSettings(data)).toEqual({ settings: stored().settings, problems: [] });

    const shown = repository.check(button);
    await app.after(repository.commit("main", { "notes.txt": "text\n" }));
    for (const pull of [fixed, confirmed]) {
      await app.after(repository.rerun(repository.check(pull)));
      expect(repository.check(pull)).toMatchObject({
        conclusion: "success",
        externalId: expect.stringMatching(/^v=3/),
      });
    }
    // Only the reply's record knows what `accept` stood for.
    await app.after(repository.comment(accepted, "/rename-hint list"));
    expect(repository.replies(accepted).at(-1).body).toContain(CROSSED_HINT);

    await app.after(repository.press(shown));
    expect(editsAfterMerge(repository, "button")).toEqual(["src/iris/tool.cfg"]);
    expect(repository.replies(button)).toEqual([]);
  });

  test("each kind of job is read whole, and is done from the queue", async () => {
    const app = await ownApp({ redis: true });
    const { repository, fixed } = await restore(app, stored());
    if (stored().app) await restore(app, stored().app, "app");
    const jobs = Object.values(stored().jobs).map((text) => JSON.parse(text));
    expect(jobs).toHaveLength(jobCount);
    const { base, head } = jobs.find(({ task }) => task.kind === "merge-group").task;
    // The queue's own commit is on no branch that was recorded.
    const group = git(
      repository.directory,
      "commit-tree",
      `${fixed.head}^{tree}`,
      "-p",
      base,
      "-p",
      fixed.head,
      "-m",
      "Merge",
    );

    for (const job of jobs) {
      expect(parseJob(job)).toEqual(job);
      const queue = new Queue(laneOf(job.task), {
        prefix: "{merge-preview}",
        connection: { url: app.deployment.redis.url },
      });
      await queue.add(job.task.kind, JSON.parse(JSON.stringify(job).replace(head, group)));
      await app.after(queue.close());
    }
    expect(app.deployment.logs.filter(({ level }) => level === "warn" || level === "error")).toEqual([]);
    expect(editsAfterMerge(repository, "button")).toEqual(["src/iris/tool.cfg"]);
    expect(repository.check({ head: group }).conclusion).toBe("success");
    expect(repository.comments).toHaveLength(stored().comments.length);
  });
});

test("every comment that the workflow of 7c5c7f8 wrote passes for its own", () => {
  const bodies = storedBy("7c5c7f8")
    .workflow.comments.filter(({ author }) => author.endsWith("[bot]"))
    .map(({ body }) => body);
  const isOwn = (body) => (parseRecord(body) ? isOwnReply(body, parseRecord(body)) : isOwnMemo(body, parseMemo(body)));
  expect([bodies.length, bodies.filter((body) => !isOwn(body))]).toEqual([9, []]);
});

test.each(DOORS)(
  "what $door of 7c5c7f8 recorded holds: hints, refusals, rebases and shared heads",
  async ({ door, adopt }) => {
    const app = await ownApp();
    const { repository, talked, rebased, shared, backport } = await restore(
      app,
      storedBy("7c5c7f8")[door.replace("the ", "")],
    );
    const after = adopt(app, repository);
    repository.roles.set("stranger", "write");
    const calls = await app.callsDuring(async () => {
      await after(repository.comment(talked, "/rename-hint list"));
      await after(repository.commit(rebased, { c: "c\n" }));
      await after(repository.close(shared));
    });
    expect(writesIn(calls).filter(({ body }) => body?.body)).toHaveLength(1);
    expect(repository.replies(talked).at(-1).body).toContain(`\`\`\`\n${CROSSED_HINT}\nkeep no/such/file\n\`\`\``);
    expect([rebased, backport].map((pull) => repository.check(pull).conclusion)).toEqual(["failure", "success"]);
    await after(repository.comment(rebased, "/rename-hint apply"));
    expect(editsAfterMerge(repository, "rebased")).toEqual(["src/iris/tool.cfg"]);
  },
);
