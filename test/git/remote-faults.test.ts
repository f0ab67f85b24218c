import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { git, scratchDirectory, sketchRepository } from "../support/repository.js";
import { answerWith, idOf, KEY, packFiles, serveRepository, TOKEN, testCaches } from "./support/remote.js";

const SKETCH = { ancestor: { a: "a\n" }, base: [{ b: "b\n" }], head: [{ h: "h\n" }] };
const ENCODED_TOKEN = Buffer.from(`x-access-token:${TOKEN}`).toString("base64");
const START_OF_PACK = "000dpackfile\n0011\x01PACK\0\0\0\x02\0\0\0\x05";

async function setUp(options = {}, signal?: AbortSignal) {
  const origin = sketchRepository(SKETCH);
  const [remote, caches] = [await serveRepository(origin), testCaches(options)];
  const store = await caches.open(KEY, remote, signal);
  return { origin, remote, caches, store, fetchHead: () => store.fetchCommits([idOf(origin, "head")]) };
}

const CUTS = {
  "the connection drops": (request: IncomingMessage, response: ServerResponse) => {
    response.write(START_OF_PACK);
    request.resume().on("end", () => response.socket?.end());
    return true;
  },
  "the answer ends early": answerWith(200, START_OF_PACK),
  "the remote reports a failure": answerWith(200, `${START_OF_PACK}000e\x03aborting\n`),
  "a proxy answers with a page": answerWith(200, "<html>"),
  "the remote answers 502": answerWith(502),
};

test.each(Object.entries(CUTS))("when %s, nothing is kept, and the fetch is tried again", async (_, cut) => {
  const { remote, caches, fetchHead } = await setUp();
  remote.next.push(cut, cut, cut, cut);
  await expect(fetchHead()).rejects.toMatchObject({ name: "RemoteError", transient: true });
  expect(packFiles(caches.folder, "")).toEqual([]);
  await fetchHead();
  expect(remote.requests).toBe(5);
  expect(caches.warnings).toEqual([]);
});

test("a silent remote is given up on", async () => {
  const { remote, fetchHead } = await setUp({ silenceMs: 50, retryDelaysMs: [] });
  remote.next.push(() => true);
  await expect(fetchHead()).rejects.toThrow("the remote was silent for 0.05 s");
});

test("a signal ends a fetch with its own reason", async () => {
  const stop = new AbortController();
  const { remote, fetchHead } = await setUp({}, stop.signal);
  remote.next.push(() => stop.abort(new Error("superseded")) ?? true);
  await expect(fetchHead()).rejects.toThrow("superseded");
});

test("a commit that reaches the remote late is waited for", async () => {
  const { origin, remote, store } = await setUp();
  const elsewhere = sketchRepository({ ...SKETCH, head: [{ late: "late\n" }] });
  remote.next.push(
    () => {},
    () => git(elsewhere, "push", origin, "head:refs/pull/1/head"),
  );
  await store.fetchCommits([idOf(elsewhere, "head")]);
  expect(remote.requests).toBe(2);
});

test("a refused token is renewed once", async () => {
  const { remote, store, origin } = await setUp();
  const token = vi.spyOn(remote, "token").mockResolvedValueOnce("expired");
  expect(await store.branchTip("base")).toBe(idOf(origin, "base"));
  expect(token.mock.calls).toEqual([[{ renew: false }], [{ renew: true }]]);
  remote.validTokens = [];
  await expect(store.branchTip("base")).rejects.toMatchObject({ status: 401, transient: false });
  expect(token).toHaveBeenCalledTimes(3);
});

test("a rate limit is left to the caller, and a redirect is not followed", async () => {
  const { remote, fetchHead, origin } = await setUp();
  const elsewhere = await serveRepository(origin);
  remote.next.push(answerWith(429), (_, response) =>
    Boolean(response.writeHead(307, { location: elsewhere.url }).end()),
  );
  await expect(fetchHead()).rejects.toMatchObject({ status: 429 });
  await expect(fetchHead()).rejects.toMatchObject({ status: 307 });
  expect([remote.requests, elsewhere.requests]).toEqual([2, 0]);
});

test("a token that the remote echoes stays out of the error", async () => {
  const { remote, fetchHead } = await setUp();
  remote.next.push(answerWith(400, `bad ${TOKEN}\n\x1b[2J in ${ENCODED_TOKEN}`));
  const error = await fetchHead().catch((error) => error);
  expect(error.message).toBe("the remote answered 400: bad [token] [2J in [token]");
  expect(inspect(error, { depth: null, showHidden: true })).not.toContain("secret");
});

test("the token reaches no file, and no command line or environment of git", async () => {
  const spy = scratchDirectory();
  const realGit = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  const script = `#!/bin/sh\n{ echo "$@"; env; } >> '${spy}/log'\nexec '${realGit}' "$@"\n`;
  writeFileSync(join(spy, "git"), script, { mode: 0o755 });
  vi.stubEnv("PATH", `${spy}:${process.env.PATH}`).stubEnv("WEBHOOK_SECRET", "secret");
  onTestFinished(() => void vi.unstubAllEnvs());

  const { caches, fetchHead } = await setUp();
  await fetchHead();
  const log = readFileSync(join(spy, "log"), "utf8");
  expect(log.includes("index-pack")).toBe(true);
  const files = readdirSync(caches.directory, { recursive: true, withFileTypes: true }).filter((file) => file.isFile());
  for (const text of [log, ...files.map((file) => readFileSync(join(file.parentPath, file.name), "latin1"))]) {
    expect([TOKEN, ENCODED_TOKEN, "WEBHOOK_SECRET"].filter((secret) => text.includes(secret))).toEqual([]);
  }
});
