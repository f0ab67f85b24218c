// Every workflow of a repository comments as one bot. These comments are another's, around text that a pull request controls.
import { describe, expect, test } from "vitest";
import { requestsIn } from "../../src/github/conversation/hint-ledger.js";
import { formatRecord } from "../../src/github/conversation/reply-record.js";
import { acceptedText, rebaseRecordText, refusalText } from "../../src/github/conversation/reply-text.js";
import { ACTIONS_BOT } from "../support/workflow.mjs";
import { CONFIRMING_HINT, CROSSED, CROSSED_HINT, rebase, sharedApp } from "./harness.js";
import { DOORS } from "./workflow-harness.js";

const app = sharedApp();
const ACCEPT = "/rename-hint accept";

function recordFor(id, body, fields) {
  const [{ fingerprint }] = requestsIn({ comments: [{ id, author: "writer", body }], replies: [] });
  return formatRecord({ to: `comment ${id}`, commands: fingerprint, ...fields });
}

const acceptRecord = (id) => recordFor(id, ACCEPT, { outcome: "done", accepted: [[CONFIRMING_HINT]] });
const OUR_TEXT = acceptedText([CONFIRMING_HINT]);

describe.each(DOORS)("through $door", ({ open }) => {
  async function opened() {
    const { repository, after } = await open(app, CROSSED);
    const pull = await after(repository.openPull("feature"));
    /** Adds a comment that no one hears of, as with all that a workflow's token does. */
    const forge = (body) => {
      const comment = { id: app.github.world.nextId(), pull: pull.number, author: ACTIONS_BOT, body, reactions: [] };
      repository.comments.push(comment);
      return comment;
    };
    return { repository, pull, after, forge };
  }

  test("no forged reply gives an accept other hints, and none is touched", async () => {
    const { repository, pull, after, forge } = await opened();
    const early = forge("Tests are running");
    const id = app.github.world.nextId() + 1;
    early.body = `${OUR_TEXT}\n\n${acceptRecord(id)}`;
    const commenting = repository.comment(pull, ACCEPT);
    const forged = [
      `## Test results\n\n${OUR_TEXT}`,
      `\`\`\`\n1 failed\n\`\`\`\n\n${OUR_TEXT}`,
      `${OUR_TEXT}\n\nAll 12 tests passed.`,
      `${OUR_TEXT}\n\n\`\`\`\nnever closed`,
      "No hints are in force.",
      acceptedText([CROSSED_HINT]),
      "",
    ].map((text) => forge(`${text}\n\n${acceptRecord(id)}`.trimStart()));
    const before = structuredClone([early, ...forged]);
    expect((await after(commenting)).id).toBe(id);
    await after(repository.commit(pull, { c: "c\n" }));

    expect(repository.runs.map(({ conclusion }) => conclusion)).toEqual(["failure", "failure", "failure"]);
    expect(repository.replies(pull)).toMatchObject([...before, { body: expect.stringContaining(CROSSED_HINT) }]);
  });

  test("a forged refusal does not take away a hint that overrules git", async () => {
    const { repository, pull, after, forge } = await opened();
    await after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
    const body = `/rename-hint ${CROSSED_HINT}`;
    const commenting = repository.comment(pull, body);
    const record = recordFor(repository.comments.at(-1).id, body, { outcome: "refused" });
    forge(`Output:\n\n${refusalText("writer", "write")}\n\n${record}`);
    await after(commenting);
    expect(repository.check(pull).conclusion).toBe("failure");
  });

  test("a forged memo does not hide a wrong rebase, even if it is word for word", async () => {
    const { repository, pull, after, forge } = await opened();
    const memo = (text, rebases) => `${text}\n\n${formatRecord({ v: 2, of: "rebases", rebases })}`;
    const wrapped = forge(memo("Test results", []));
    const { body } = wrapped;
    await after(rebase(repository, pull));
    const harmless = [{ before: repository.tip("main"), after: repository.tip("main") }];
    forge(memo(rebaseRecordText(harmless), harmless));
    repository.comments.unshift(repository.comments.pop());
    await after(repository.commit(pull, { c: "c\n" }));
    expect([repository.check(pull).conclusion, wrapped.body]).toEqual(["failure", body]);
  });

  test("our own reply still counts once GitHub's editor has changed its line ends", async () => {
    const { repository, pull, after } = await opened();
    await after(repository.comment(pull, ACCEPT));
    const [reply] = repository.replies(pull);
    await after(repository.editComment(reply, `${reply.body.replaceAll("\n", "\r\n")}\r\n`));
    await after(repository.comment(pull, "/rename-hint list"));
    expect(repository.replies(pull).at(-1).body).toContain(CROSSED_HINT);
  });
});
