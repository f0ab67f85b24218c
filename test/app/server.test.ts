import { execFile } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { CLI } from "../support/deployment.mjs";
import { git, scratchDirectory } from "../support/repository.js";
import { ORDINARY, sharedApp } from "./harness.js";

const app = sharedApp();
const post = (body, options = {}) => fetch(app.github.webhooks.url, { method: "POST", body, ...options });

describe("a delivery", () => {
  test.each(["development", "another secret"])(
    "signed with %j is refused, and its payload stays out of the log",
    async (secret) => {
      const repository = await app.repository(ORDINARY, { name: "not-for-the-log" });
      const [delivery] = await app.unannounced(() => repository.openPull("feature"));
      const { status } = await app.after(app.github.webhooks.deliver(delivery, secret));
      expect([status, repository.runs]).toEqual([400, []]);
      expect(app.deployment.server.output).not.toContain("not-for-the-log");
    },
  );

  test("of over 25 MB gets 413, with or without a declared length", async () => {
    const body = Buffer.alloc(25 * 1024 * 1024 + 1);
    expect((await post(body)).status).toBe(413);
    expect((await post(new Blob([body]).stream(), { duplex: "half" })).status).toBe(413);
  });

  test("of an event that the app has no use for is acknowledged", async () => {
    const calls = await app.callsDuring(() => app.github.webhooks.send("ping", { zen: "Hello." }));
    expect([app.github.webhooks.attempts.at(-1).status, calls]).toEqual([200, []]);
  });

  test("without headers gets a 4xx, and the server goes on", async () => {
    expect((await post("{")).status).toBe(415);
    expect((await post("{", { headers: { "content-type": "application/json" } })).status).toBe(400);
    expect((await fetch(`${app.deployment.server.url}/other`)).status).toBe(404);
  });
});

test("a tiny repository that expands to billions of files ends in a check that names the limit", async () => {
  const repository = await app.repository(ORDINARY);
  const { directory } = repository;
  const makeTree = async (lines) => {
    const run = promisify(execFile)("git", ["-C", directory, "mktree"]);
    run.child.stdin.end(lines.join("\n"));
    return (await run).stdout.trim();
  };
  const names = [..."0123456789"];
  const commits = [];
  for (const file of ["main~1:a", "main~1:b", "main:a"]) {
    let tree = await makeTree(names.map((name) => `100644 blob ${git(directory, "rev-parse", file)}\t${name}`));
    for (let depth = 0; depth < 9; depth++) tree = await makeTree(names.map((name) => `040000 tree ${tree}\t${name}`));
    commits.push(
      git(directory, "commit-tree", tree, "-m", "Expand", ...(commits.length > 0 ? ["-p", commits[0]] : [])),
    );
  }
  git(directory, "update-ref", "refs/heads/main", commits[1]);
  git(directory, "update-ref", "refs/heads/feature", commits[2]);
  await app.unannounced(() => repository.notice("writer"));
  await app.after(repository.openPull("feature"));
  expect(repository.runs).toMatchObject([{ conclusion: "neutral", summary: expect.stringMatching(/entries|memory/) }]);
});

describe("it refuses to start, and names the cause,", () => {
  const otherKey = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" });

  test.each([
    [["serve"], () => ({ WEBHOOK_SECRET: undefined }), "WEBHOOK_SECRET is not set"],
    [["serve"], () => ({ PRIVATE_KEY: otherKey }), "PRIVATE_KEY does not hold an RSA private key"],
    [["serve", "--no-worker"], () => ({}), "REDIS_URL is not set"],
    [["worker"], () => ({}), "REDIS_URL is not set"],
    [["serve"], () => ({ PORT: `${app.deployment.server.port}` }), "EADDRINUSE"],
    [["serve"], (directory) => ({ CACHE_DIR: join(directory, "file", "cache") }), "set CACHE_DIR"],
  ])("%j: %#", async (args, changes, message) => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, "file"), "");
    const env = { ...app.github.environment, HOST: "127.0.0.1", PORT: "0", CACHE_DIR: cwd, ...changes(cwd) };
    const run = promisify(execFile)(process.execPath, [CLI, ...args], { cwd, env });
    await expect(run).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
