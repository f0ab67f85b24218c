// These texts outlive a release, in Redis and on GitHub. A change to one needs a new version, and a reader for the old.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatStamp, parseStamp } from "../../src/github/check-stamp.js";
import { buildLedger, requestsIn } from "../../src/github/hint-ledger.js";
import { formatRecord, parseRecord } from "../../src/github/reply-record.js";
import { keyOf, newJob, parseJob } from "../../src/queue/job.js";

describe("a job", () => {
  const repository = '"repository":{"installation":1,"id":2,"owner":"o","name":"r"}';
  const commit = `"${"a".repeat(40)}"`;

  test.each([
    `{"kind":"preview",${repository},"pull":3,"trigger":"t","background":true,"oldHead":"h"}`,
    `{"kind":"answer",${repository},"pull":3,"comment":4}`,
    `{"kind":"apply-fix",${repository},"pull":3,"head":${commit},"run":5,"externalId":"v=1","sender":"s"}`,
    `{"kind":"rerun",${repository},"head":${commit},"pulls":[3],"trigger":"t"}`,
    `{"kind":"merge-group",${repository},"pull":3,"base":${commit},"head":${commit}}`,
    `{"kind":"follow-base",${repository},"branch":"main","isDefault":true}`,
    '{"kind":"follow-installation","installation":1}',
    '{"kind":"forget","installation":1,"repositoryId":2}',
    '{"kind":"catch-up"}',
  ])("of version 1: %s", (task) => {
    const text = `{"v":1,"delivery":"d","receivedAt":9,"task":${task}}`;
    expect(JSON.stringify(newJob(JSON.parse(task), "d", 9))).toBe(text);
    expect(JSON.stringify(parseJob(JSON.parse(text)))).toBe(text);
  });

  test("of another version is refused", () => {
    expect(() => parseJob({ ...newJob({ kind: "catch-up" }, null), v: 2 })).toThrow("not a version 1 job");
  });

  test("keeps its key when its repository is renamed", () => {
    const task = (name) => ({ kind: "preview", repository: { installation: 1, id: 2, owner: name, name }, pull: 3 });
    expect(keyOf(task("old"))).toBe(keyOf(task("new")));
  });
});

describe("a check run's external id", () => {
  test("of version 1", () => {
    const stamp = { of: "pull", pull: 12, base: "ba5e", inputs: "1", digest: "2", fix: "3", trigger: "4" };
    const text = "v=1&of=pull&pull=12&base=ba5e&inputs=1&digest=2&fix=3&trigger=4";
    expect([formatStamp(stamp), parseStamp(text)]).toEqual([text, stamp]);
  });

  test.each(["", null, "v=2&of=pull&pull=1&inputs=1&digest=2", "v=1&of=pull&pull=x&inputs=1&digest=2"])(
    "%j is not read",
    (text) => {
      expect(parseStamp(text)).toBeNull();
    },
  );
});

describe("a reply's record", () => {
  const TEXT =
    '<!-- merge-preview {"v":1,"to":"comment 7","commands":"13e1929e35da15c8","outcome":"done","accepted":[["a -\\u003e b"]]} -->';

  test("of version 1 still answers its comment, and gives its hints", () => {
    const record = parseRecord(`Accepted.\r\n\r\n${TEXT}\r\n`);
    expect(formatRecord(record)).toBe(TEXT);
    const comment = { id: 7, author: "writer", body: "/rename-hint accept\n/rename-hint keep c\n/rename-hint d -> e" };
    const requests = requestsIn({ comments: [comment], replies: [{ id: 8, record }] });
    expect(buildLedger(requests, new Set(["writer"])).entries.map(({ hint }) => hint)).toMatchObject([
      { kind: "move", from: "a", to: "b" },
      { kind: "keep", path: "c" },
      { kind: "move", from: "d", to: "e" },
    ]);
  });

  test("is read only from the last line, and only in its own version", () => {
    expect([parseRecord(`${TEXT}\nMore.`), parseRecord(TEXT.replace('"v":1', '"v":2'))]).toEqual([null, null]);
  });

  test("that an edit has left with a broken hint is not read", () => {
    expect(parseRecord(TEXT.replace("\\u003e", ""))).toBeNull();
  });

  test("holds any text, and stays one HTML comment", () => {
    const piece = fc.oneof(
      fc.constantFrom("-->", "--", "-", "<!--", "\n", "@all", "\udc80", "\\", '"'),
      fc.string({ unit: "binary" }),
    );
    const property = fc.property(fc.array(piece), (pieces) => {
      const record = { v: 1, to: pieces.join(""), outcome: "done" };
      const text = formatRecord(record);
      expect(text.slice("<!--".length, -"-->".length)).not.toMatch(/--|[<>@]|[^ -~]/);
      expect(parseRecord(text)).toEqual(record);
    });
    fc.assert(property, { seed: 1 });
  });
});
