import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, vi } from "vitest";
import { isOwnMemo, isOwnReply } from "../../src/github/conversation/own-wording.js";
import { parseMemo, parseRecord } from "../../src/github/conversation/reply-record.js";
import { Deployment } from "../support/deployment.mjs";
import { violation } from "../support/openapi.js";
import { git, scratchDirectory } from "../support/repository.js";

export const CREATE_RUN = "POST /repos/{owner}/{repo}/check-runs";
export const UPDATE_RUN = "PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}";
export const LIST_RUNS = "GET /repos/{owner}/{repo}/commits/{ref}/check-runs";
export const GET_PULL = "GET /repos/{owner}/{repo}/pulls/{pull_number}";
export const LIST_COMMENTS = "GET /repos/{owner}/{repo}/issues/{issue_number}/comments";
export const CREATE_COMMENT = "POST /repos/{owner}/{repo}/issues/{issue_number}/comments";

export const loadCase = (name) => JSON.parse(readFileSync(new URL(`../cases/${name}.json`, import.meta.url), "utf8"));

export const WRITABLE = { permissions: { contents: "write" } };
export const CROSSED = loadCase("identical-files-crossed");
export const CROSSED_HINT = "iris/tool.cfg -> src/iris/tool.cfg";
/** The hint that agrees with git's pick, and so settles the finding. */
export const CONFIRMING_HINT = "iris/tool.cfg -> src/dune/tool.cfg";
export const ORDINARY = {
  ancestor: { a: "a\n", b: "b\n" },
  base: [{ a: "a, edited\n" }],
  head: [{ b: "b, edited\n" }],
};

/** The base moves a directory, to which the head adds `count` files: one finding for each. */
export function stranded(count) {
  const added = Array.from({ length: count }, (_, index) => [`x/new-${index}`, `new file ${index}\n`]);
  return { ...loadCase("directory-moved"), head: [Object.fromEntries(added)] };
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

const QUICK = { BASE_DELAY_SECONDS: "0.01", RETRY_SECONDS: "0.02", ENGINE_PROCESSES: "2" };

/** A workflow believes a record only under its own wording, so all that is ever written must pass for that. */
function unrecognised({ route, body }) {
  if (!route.includes("/comments") || !body?.body) return null;
  const [record, memo] = [parseRecord(body.body), parseMemo(body.body)];
  const isOwn = record ? isOwnReply(body.body, record) : memo && isOwnMemo(body.body, memo);
  return isOwn ? null : `own-wording.ts does not know this comment:\n${body.body}`;
}

/** A deployment whose every API request is checked against GitHub's OpenAPI description. */
class TestApp {
  violations = [];
  #owners = 0;

  async start({ env = {}, ...options } = {}) {
    const prepare = async ({ github }) => {
      this.github = github;
      this.reset();
    };
    this.deployment = await Deployment.start({ ...options, env: { ...QUICK, ...env }, prepare });
    return this;
  }

  /** Ends every fault that a test has set up. */
  reset() {
    this.github.gitInterceptor = null;
    this.github.webhooks.held = null;
    this.github.interceptors = [
      (call, proceed) => {
        const problem = violation(call) ?? unrecognised(call);
        if (problem) this.violations.push(problem);
        return problem ? { status: 422, body: { message: problem } } : proceed();
      },
    ];
  }

  assertSound() {
    expect(this.violations.splice(0)).toEqual([]);
    const runs = this.github.world.repositories.flatMap((repository) => repository.runs);
    expect(runs.filter(({ status }) => status !== "completed")).toEqual([]);
  }

  settled() {
    return this.deployment.settled();
  }

  /** Does something without telling the app, and returns the deliveries that were held back. */
  async unannounced(act) {
    const held = [];
    this.github.webhooks.held = held;
    await act();
    this.github.webhooks.held = null;
    return held;
  }

  /** A repository in an installation of its own, with the sketch's base as `main` and its head as `feature`. */
  async repository(sketch, { permissions = {}, settings = null, installation = null, name = "project" } = {}) {
    installation ??= this.github.addInstallation(`owner-${++this.#owners}`, permissions);
    const repository = await this.github.addRepository(installation, name);
    await this.unannounced(async () => {
      await repository.commit("main", sketch.ancestor);
      for (const [index, changes] of sketch.head.entries())
        await repository.commit("feature", changes, { from: index ? "" : "main" });
      for (const changes of sketch.base) await repository.commit("main", changes);
      if (settings !== null) await repository.commit("main", { ".github/merge-preview.yml": settings });
    });
    return repository;
  }

  /** The same, with a pull request that has had its check. */
  async pull(sketch, { fork = false, ...options } = {}) {
    const repository = await this.repository(sketch, options);
    const pull = await repository.openPull("feature", { fork });
    await this.settled();
    return { repository, pull };
  }

  /** Waits for an act and all that follows from it, and returns the act's result. */
  async after(act) {
    const result = await act;
    await this.settled();
    return result;
  }

  async callsDuring(act) {
    const start = this.github.calls.length;
    await this.after(act());
    return this.github.calls.slice(start);
  }

  /** Lets `answer` handle the next `times` calls of a route. Returns a count of those it has handled. */
  intercept(route, answer, times = 1) {
    const seen = { count: 0 };
    this.github.interceptors.push((call, proceed) => {
      if (call.route !== route || seen.count >= times) return proceed();
      seen.count++;
      return answer(proceed, call);
    });
    return seen;
  }

  /** Holds back the answer to the next call of a route. With `early`, the call has no effect until then either. */
  pause(route, { early = false } = {}) {
    const gate = { reached: null, release: null };
    const released = new Promise((resolve) => (gate.release = resolve));
    gate.reached = new Promise((reach) =>
      this.intercept(route, async (proceed) => {
        const answer = early ? null : await proceed();
        reach();
        await released;
        return answer ?? proceed();
      }),
    );
    onTestFinished(() => gate.release());
    return gate;
  }
}

/** One app for all the tests of a file. */
export function sharedApp(options = {}) {
  const app = new TestApp();
  beforeAll(async () => void (await app.start(options)));
  afterEach(async () => {
    app.reset();
    await app.settled();
    app.assertSound();
  });
  afterAll(() => app.deployment?.close());
  return app;
}

/** An app for the current test alone. */
export async function ownApp(options = {}) {
  const app = await new TestApp().start(options);
  onTestFinished(async () => {
    await app.deployment.close();
    app.assertSound();
  });
  return app;
}

export const reactionsTo = (comment) => comment.reactions.map(({ content }) => content);
export const writesIn = (calls) =>
  calls.filter(({ route }) => !route.startsWith("GET") && !route.endsWith("access_tokens"));
export const refsOf = (repository) => git(repository.directory, "for-each-ref");

export function cloneOf(repository) {
  const clone = scratchDirectory();
  git(clone, "clone", "-q", "-b", "main", repository.directory, ".");
  return clone;
}

/** Merges a branch with real git, in a clone, and returns the files that then hold the edit. */
export function editsAfterMerge(repository, branch = "feature") {
  const clone = cloneOf(repository);
  git(clone, "merge", "-q", "--no-ff", "--no-edit", `origin/${branch}`);
  git(clone, "fsck", "--strict");
  return git(clone, "grep", "-l", "EDIT").split("\n");
}

/** Rebases a pull request onto main with real git, and forces the push. */
export function rebase(repository, pull) {
  const ref = pull.fork ? `refs/pull/${pull.number}/head` : `refs/heads/${pull.branch}`;
  const clone = cloneOf(repository);
  git(clone, "fetch", "-q", "origin", ref);
  git(clone, "rebase", "-q", "main", "FETCH_HEAD");
  git(clone, "push", "-q", "--force", "origin", `HEAD:${ref}`);
  return repository.notice("writer");
}

export const isSigned = (repository, commit) =>
  git(repository.directory, "cat-file", "commit", commit).includes("\ngpgsig ");

/** Makes a repository refuse every push, in GitHub's words. */
export function refusePushes(directory, words) {
  mkdirSync(join(directory, "hooks"));
  writeFileSync(join(directory, "hooks/pre-receive"), `#!/bin/sh\necho '${words}' >&2\nexit 1\n`, { mode: 0o755 });
}

/** An answer about a pull request from an API that lags behind the branch. */
export const namingHead = (sha) => async (proceed) => {
  const { status, body } = await proceed();
  return { status, body: { ...body, head: { ...body.head, sha } } };
};
