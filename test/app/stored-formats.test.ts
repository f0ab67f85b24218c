// These texts outlive a release, in Redis and on GitHub. A change to one needs a new version, and a reader for the old.
// released.test.ts has what each release wrote.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatStamp, MAX_ALSO, parseStamp } from "../../src/github/checks/check-stamp.js";
import { buildLedger, requestsIn } from "../../src/github/conversation/hint-ledger.js";
import { formatRecord, parseMemo, parseRecord } from "../../src/github/conversation/reply-record.js";
import { keyOf, newJob, parseJob } from "../../src/queue/job.js";

describe("a job", () => {
  test("of version 2", () => {
    const [a, b] = [`"${"a".repeat(40)}"`, `"${"b".repeat(40)}"`];
    const task = `{"kind":"preview","repository":{"installation":1,"id":2,"owner":"o","name":"r"},"pull":3,"oldHead":${a},"newHead":${b},"closed":true,"rebases":[{"before":${a},"after":${b}}],"mergeMethods":["rebase"]}`;
    const text = `{"v":2,"delivery":"d","receivedAt":9,"task":${task}}`;
    expect(JSON.stringify(newJob(JSON.parse(task), "d", 9))).toBe(text);
    expect(JSON.stringify(parseJob(JSON.parse(text)))).toBe(text);
  });

  test("of version 3, which only an impact has", () => {
    const repository = { installation: 1, id: 2, owner: "acme", name: "shop" };
    const task = { kind: "impact", repository, pull: 7, baseBranch: "main" } as const;
    const json =
      '{"v":3,"delivery":"d","receivedAt":5,"task":{"kind":"impact",' +
      '"repository":{"installation":1,"id":2,"owner":"acme","name":"shop"},"pull":7,"baseBranch":"main"}}';
    expect(JSON.stringify(newJob(task, "d", 5))).toBe(json);
    expect(parseJob(JSON.parse(json)).task).toEqual(task);
  });

  test("of another version is refused", () => {
    expect(() => parseJob({ ...newJob({ kind: "catch-up" }, null), v: 4 })).toThrow("not a job of version 1 to 3");
  });

  test("keeps its key when its repository is renamed", () => {
    const task = (name) => ({ kind: "preview", repository: { installation: 1, id: 2, owner: name, name }, pull: 3 });
    expect(keyOf(task("old"))).toBe(keyOf(task("new")));
  });
});

describe("a check run's external id", () => {
  test("fits 255 bytes at its longest", () => {
    const [pull, print] = [9_999_999, "f".repeat(16)];
    const stamp = { of: "pull", pull, also: Array(MAX_ALSO).fill(pull), base: "b".repeat(40) };
    expect(
      formatStamp({
        ...stamp,
        into: print,
        digest: print,
        fix: print,
        trigger: print,
        methods: ["merge", "squash", "rebase"],
      }).length,
    ).toBeLessThan(256);
  });

  test("of version 3, which adds the merge methods to version 2", () => {
    const stamp = { of: "pull", pull: 12, also: [7, 30], into: "1", base: "ba5e", digest: "2", fix: "3", trigger: "4" };
    const fields = "of=pull&pull=12&also=7.30&into=1&base=ba5e&digest=2&fix=3&trigger=4";
    const [newer, text] = [{ ...stamp, methods: ["squash", "rebase"] }, `v=3&${fields}&methods=sr`];
    expect([formatStamp(newer), parseStamp(text), parseStamp(`v=2&${fields}`)]).toEqual([text, newer, stamp]);
  });

  test.each(["", null, "v=4&of=pull&pull=1&inputs=1&digest=2", "v=1&of=pull&pull=x&inputs=1&digest=2"])(
    "%j is not read",
    (text) => {
      expect(parseStamp(text)).toBeNull();
    },
  );
});

test.each([
  `{"v":2,"of":"rebases","rebases":[{"before":"${"a".repeat(40)}","after":"${"b".repeat(40)}"}]}`,
  `{"v":2,"of":"queue","base":"${"a".repeat(40)}"}`,
])("a memo's record of version 2: %s", (json) => {
  const text = `<!-- merge-preview ${json} -->`;
  expect([formatRecord(parseMemo(`Words.\n\n${text}`)), parseRecord(text)]).toEqual([text, null]);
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
