import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hashObject } from "../../src/engine/objects/hash.js";
import { encodeTree, MODE } from "../../src/engine/objects/tree.js";
import { fixMessage } from "../../src/git/fix-message.js";
import { git, sketchRepository } from "../support/repository.js";
import { answerWith, idOf, KEY, serveRepository, testCaches } from "./support/remote.js";

const HINTS = ["a -> b", 'deleted "old file"'];
const object = (type: "blob" | "tree", data: Buffer) => ({ type, data, id: hashObject("sha1", type, data) });

async function setUp() {
  const origin = sketchRepository({ ancestor: { a: "a\n" }, base: [{ b: "b\n" }], head: [{ h: "h\n" }] });
  const remote = await serveRepository(origin);
  remote.validTokens.push("may-write");
  const store = await testCaches().open(KEY, remote);
  const blob = object("blob", Buffer.from("fixed\n"));
  const entries = [blob.id, idOf(origin, "base:b")].map((id, index) => ({ name: "ab"[index], mode: MODE.file, id }));
  const tree = object("tree", encodeTree(entries));
  const commit = {
    branch: "head",
    parents: [idOf(origin, "head"), idOf(origin, "base")],
    tree: tree.id,
    objects: [blob, tree],
    message: fixMessage({ kind: "merge", hints: HINTS }, { base: "base", head: "head" }),
    author: { name: "app<\n>[bot]", email: "app@example.invalid", date: new Date("2026-01-02T03:04:05Z") },
    token: "may-write",
  };
  return { origin, remote, commit, refs: () => git(origin, "for-each-ref"), push: () => store.push(commit), store };
}

test("pushes one sound commit, head first, with the hints as trailers; a repeat adds none", async () => {
  const { origin, commit, push } = await setUp();
  const result = await push();
  expect(result).toEqual({ pushed: true, commit: idOf(origin, "head") });
  expect(git(origin, "log", "-1", "--format=%P%n%an %aI%n%s%n%(trailers)", "head").split("\n")).toEqual([
    commit.parents.join(" "),
    expect.stringMatching(/^app\[bot\] 2026-01-02T03:04:05(\+00:00|Z)$/),
    "Merge branch 'base' into head",
    ...HINTS.map((hint) => `Rename-hint: ${hint}`),
  ]);
  expect(git(origin, "show", "head:a")).toBe("fixed");
  expect(git(origin, "fsck", "--strict")).toBe("");
  expect(await push()).toEqual(result);
});

const MOVES = {
  advanced: (origin: string) => ["refs/heads/head", git(origin, "commit-tree", "-m", "x", "-p", "head", "head^{tree}")],
  rewound: () => ["refs/heads/head", "ancestor"],
  deleted: () => ["-d", "refs/heads/head"],
};
const moves = Object.keys(MOVES) as (keyof typeof MOVES)[];

test.each(moves.flatMap((move) => [0, 1].map((moment) => [move, moment] as const)))(
  "a branch that is %s before request %i is left as it is",
  async (move, moment) => {
    const { origin, remote, refs, push } = await setUp();
    let expected = "";
    remote.next[moment] = () => {
      git(origin, "update-ref", ...MOVES[move](origin));
      expected = refs();
    };
    expect(await push()).toMatchObject({ pushed: false, reason: "moved" });
    expect(refs()).toBe(expected);
  },
);

test.each([
  ["protected", "error: GH006: Protected branch update failed for refs/heads/head."],
  ["protected", "error: GH013: Repository rule violations found for refs/heads/head."],
  ["workflow", "refusing to allow a GitHub App to create or update workflow `x.yml` without `workflows` permission"],
  ["refused", "commit messages must name a ticket"],
])("a refusal is classed as %s: %s", async (reason, words) => {
  const { origin, refs, push } = await setUp();
  mkdirSync(join(origin, "hooks"), { recursive: true });
  writeFileSync(join(origin, "hooks", "pre-receive"), `#!/bin/sh\necho '${words}'\nexit 1\n`, { mode: 0o755 });
  const before = refs();
  expect(await push()).toEqual({ pushed: false, reason, detail: expect.stringContaining(words) });
  expect(refs()).toBe(before);
});

test("a token that may not write is a missing permission", async () => {
  const { remote, refs, push, store, commit } = await setUp();
  const before = refs();
  remote.next[1] = answerWith(403, "Write access to repository not granted.");
  expect(await push()).toMatchObject({ pushed: false, reason: "permission" });
  expect(await store.push({ ...commit, token: "unknown" })).toMatchObject({ pushed: false, reason: "permission" });
  expect(refs()).toBe(before);
});

test("a push whose answer is lost counts as pushed", async () => {
  const { origin, remote, push, commit } = await setUp();
  remote.next[1] = (_, response) => {
    response.write = () => true;
  };
  expect(await push()).toEqual({ pushed: true, commit: idOf(origin, "head") });
  expect(idOf(origin, "head~")).toBe(commit.parents[0]);
  expect(remote.requests).toBe(3);
});
