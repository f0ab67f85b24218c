import { describe, expect, test } from "vitest";
import { withImpact, withoutImpact } from "../../src/impact/check-section.js";
import { OPEN_BRANCHES, REFACTORING } from "../support/open-branches.js";
import { text } from "../support/preview.js";
import { git } from "../support/repository.js";
import { times } from "../support/seeded.mjs";
import { CREATE_RUN, loadCase, ORDINARY, ownApp, sharedApp, UPDATE_RUN, until, WRITABLE, writesIn } from "./harness.js";
import { addWorkflow, DOORS } from "./workflow-harness.js";

const app = sharedApp();

const LIST_PULLS = "GET /repos/{owner}/{repo}/pulls";
const SENTENCE = "Landing this affects 2 of 5 open pull requests. 1 can be fixed with one comment; 1 needs its author.";
const listings = (calls) => calls.filter(({ route, url }) => route === LIST_PULLS && url.searchParams.has("base"));

/** A repository whose branch `feature` is the refactoring. The others are open, and have had no check. */
async function withOpenPulls({ on = app, sketch = REFACTORING, branches = OPEN_BRANCHES, ...options } = {}) {
  const repository = await on.repository(sketch, { ...WRITABLE, ...options });
  repository.mergeMethods = ["merge", "squash"];
  const from = git(repository.directory, "merge-base", "main", "feature");
  await on.unannounced(async () => {
    for (const [name, changes] of Object.entries(branches)) {
      await repository.commit(name, changes, { from });
      await repository.openPull(name, { fork: name === "collides" });
    }
  });
  return repository;
}

/** Adds open pull requests that are all at the first one's head. */
function multiply({ pulls }, count) {
  for (let added = 0; added < count; added++) pulls.push({ ...pulls[0], number: pulls.length + 1 });
}

describe.each(DOORS)("through $door", ({ adopt }) => {
  test("a refactoring's check says what it does to the others, after its verdict, and tells nobody else", async () => {
    const repository = await withOpenPulls();
    const after = adopt(app, repository);
    const start = app.github.calls.length;
    const pull = await after(repository.openPull("feature"));
    const { conclusion, title, summary } = repository.check(pull);
    expect([conclusion, title]).toEqual(["success", "Merges cleanly. Landing this affects 2 of 5 open pull requests"]);
    expect(summary).toContain(SENTENCE);
    const link = (number) =>
      `[#${number}](<${app.github.world.url}/${repository.installation.owner}/project/pull/${number}>)`;
    expect(summary).toContain(
      [
        `| ${link(4)} \`contributor:collides\` | needs its author | \`z/b\` |`,
        `| ${link(3)} \`strands\` | fixable | \`x/new\` |`,
        `| ${link(5)} \`clashes\` | already conflicting | \`notes\` |`,
      ].join("\n"),
    );
    expect(summary).toContain(`${link(2)}, ${link(1)}`);

    const calls = app.github.calls.slice(start);
    const writes = writesIn(calls).filter(({ route }) => !route.includes("/statuses/"));
    expect(writes.map(({ route }) => route)).toEqual([CREATE_RUN, UPDATE_RUN]);
    expect(listings(calls)).toHaveLength(1);
    expect(calls.indexOf(listings(calls)[0])).toBeGreaterThan(calls.indexOf(writes[0]));
  });

  test("a later look replaces the section, and leaves the verdict's run in place", async () => {
    const repository = await withOpenPulls({ branches: { strands: OPEN_BRANCHES.strands } });
    const after = adopt(app, repository);
    const pull = await after(repository.openPull("feature"));
    const verdict = withoutImpact(repository.check(pull));
    expect(repository.check(pull).summary).toContain("affects 1 of 1 open pull request.");
    repository.pulls[0].state = "closed";
    await after(repository.announcePull("review_requested", pull));
    expect(repository.runs).toMatchObject([{ title: "Merges cleanly", summary: verdict.summary }]);
    expect(verdict.summary).not.toContain("Landing this");
  });

  test("disable: [impact] turns it off", async () => {
    const repository = await withOpenPulls({ settings: "disable: [impact]\n" });
    const start = app.github.calls.length;
    const pull = await adopt(app, repository)(repository.openPull("feature"));
    expect(repository.check(pull).title).toBe("Merges cleanly");
    expect(listings(app.github.calls.slice(start))).toEqual([]);
  });

  test("it stops listing at the reserve of API calls, and says how many it did not reach", async () => {
    const repository = await withOpenPulls({ branches: { strands: OPEN_BRANCHES.strands } });
    multiply(repository, 249);
    const after = adopt(app, repository);
    const { installation } = repository;
    app.intercept(LIST_PULLS, (proceed) => {
      Object.assign(installation, { callsPerHour: 1_000, callsLeft: 130 });
      return proceed();
    });
    const pull = await after(repository.openPull("feature"));
    expect(repository.check(pull).summary).toMatch(/affects 99 of 99 open .* Up to 200 more were not reached/);
    expect(installation.callsLeft).toBeGreaterThan(100);
  });
});

test("what it promised comes true once the refactoring has landed", async () => {
  const repository = await withOpenPulls();
  const pull = await app.after(repository.openPull("feature"));
  pull.state = "closed";
  await app.after(repository.merge("main", repository.tip("main"), pull.head, "Land"));
  const others = repository.pulls.slice(0, 5);
  const state = (each) => `${repository.check(each).conclusion} ${repository.check(each).actions.length}`;
  expect(others.map(state)).toEqual(["success 0", "success 0", "failure 1", "neutral 0", "neutral 0"]);
  await app.after(repository.comment(others[2], "/rename-hint apply"));
  expect(state(others[2])).toBe("success 0");
});

test("a failing refactoring keeps its conclusion, its annotations and its button", async () => {
  const sketch = { ...REFACTORING, base: [{ "x/late": text("late") }] };
  const repository = await withOpenPulls({ sketch, branches: { collides: OPEN_BRANCHES.collides } });
  const calls = await app.callsDuring(() => repository.openPull("feature"));
  const [made, updated] = writesIn(calls).map(({ body }) => body);
  expect(updated.actions).toEqual(made.actions);
  const { annotations } = made.output;
  expect(repository.runs).toMatchObject([{ conclusion: "failure", annotations, actions: [{ label: "Apply fix" }] }]);
  expect(repository.runs[0].summary.startsWith(`${made.output.summary}\n\n###`)).toBe(true);
});

test("a reformatting gets it too, and a repository that lands by rebase is not promised a comment", async () => {
  const sketch = loadCase("layout/formatter-pr-meets-new-edits");
  const repository = await withOpenPulls({ sketch: { ...sketch, base: [] }, branches: { edits: sketch.base[0] } });
  repository.mergeMethods = ["rebase"];
  const pull = await app.after(repository.openPull("feature", { lines: { additions: 60, deletions: 60 } }));
  expect(repository.check(pull).summary).toContain(
    "affects 1 of 1 open pull request. 1 can be fixed with one command.",
  );
});

test("one that moves nothing makes the same requests as where it is turned off", async () => {
  async function requestsWith(settings) {
    const sketch = { ...ORDINARY, head: [{ b: "b, edited\n", "c.js": text("c") }] };
    const repository = await withOpenPulls({ sketch, branches: { other: { d: "d\n" } }, settings });
    const requests = [];
    app.github.gitInterceptor = (request, _response, serve) => requests.push(request.method) && serve();
    const calls = await app.callsDuring(() => repository.openPull("feature"));
    return [...requests, ...calls.map(({ route }) => route)];
  }
  expect(await requestsWith("failOn: failure\n")).toEqual(await requestsWith("disable: [impact]\n"));
});

test("250 pull requests cost three calls, and their objects come in one request of each kind", async () => {
  const fetchesWith = async (count) => {
    const edits = times(count, (at) => [`b${at}`, { "x/a": `${at}\n${REFACTORING.ancestor["x/a"]}` }]);
    const repository = await withOpenPulls({ branches: Object.fromEntries(edits) });
    multiply(repository, 250 - count);
    let fetches = 0;
    app.github.gitInterceptor = (_request, _response, serve) => ++fetches && serve();
    expect(listings(await app.callsDuring(() => repository.openPull("feature")))).toHaveLength(3);
    expect(repository.runs[0].summary).toContain("affects none of 250 open pull requests.");
    return fetches;
  };
  expect(await fetchesWith(8)).toBe(await fetchesWith(1));
});

test("a pull request whose head is not served is a row with its cause", async () => {
  const repository = await withOpenPulls();
  repository.pulls[0].head = "1".repeat(40);
  const pull = await app.after(repository.openPull("feature"));
  expect(repository.check(pull).summary).toContain(SENTENCE);
  expect(repository.check(pull).summary).toMatch(/`elsewhere` \| could not be read \| .*1111/);
});

test("on Redis, a burst of pushes shares one job, and no verdict waits for it", async () => {
  const own = await ownApp({ redis: true });
  const repository = await withOpenPulls({ on: own });
  const gate = own.pause(LIST_PULLS);
  const pull = await repository.openPull("feature");
  await gate.reached;
  for (const push of [1, 2, 3]) {
    await repository.commit(pull, { [`more-${push}`]: "more\n" });
    await until(() => repository.runs.some(({ head }) => head === pull.head));
  }
  await repository.commit("main", { "x/c": null });
  await until(() => repository.check(pull).conclusion === "neutral");
  await repository.commit("main", { "x/c": REFACTORING.ancestor["x/c"] });
  await until(() => repository.check(pull).conclusion === "success");
  gate.release();
  await own.settled();
  expect(repository.runs.filter(({ summary }) => summary.includes(SENTENCE))).toEqual([repository.check(pull)]);
  expect(own.deployment.logs.filter(({ job, msg }) => job === "impact" && msg === "job done").length).toBeLessThan(4);
});

test("in a workflow it is on the run's page too, and its failure is only a warning", async () => {
  const repository = await withOpenPulls();
  const { after } = addWorkflow(app, repository);
  expect((await after(repository.openPull("feature"))).summary).toContain(SENTENCE);
  app.intercept(LIST_PULLS, () => ({ status: 502, body: { message: "Bad gateway" } }), 100);
  const pull = repository.pulls.at(-1);
  const { stdout } = await after(repository.commit(pull, { more: "more\n" }));
  expect(stdout).toMatch(/^::warning::What landing #6 does to other pull requests was not worked out/m);
  expect(repository.mergeBox(pull)["Merge preview verdict"]).toBe("success");
});

test("the section keeps within GitHub's limits, counts what it leaves out, and comes off again", () => {
  const row = (at) => ({ ref: `${at}`, outcome: "needs-author", conflictedPaths: ["é".repeat(300)], findings: [] });
  const pulls = {
    impact: { base: "a".repeat(40), branches: times(500, row) },
    branchNames: new Map(),
    baseName: "main",
    webUrl: "https://github.com/acme/shop",
    unreached: 7,
  };
  const verdict = { title: "é".repeat(120), summary: "x".repeat(60_000) };
  const shown = withImpact(verdict, pulls);
  expect([Buffer.byteLength(shown.summary) <= 65_535, shown.title]).toEqual([true, verdict.title]);
  const rows = shown.summary.match(/^\| \[#/gm).length;
  expect(shown.summary).toContain(`There is no room here for ${500 - rows} others.`);
  expect(shown.summary).toContain(`<summary>${rows - 15} more</summary>`);
  expect(shown.summary).toContain("7 more were not reached in time.");
  expect(withoutImpact(shown)).toEqual(verdict);

  const stored =
    "Fine.\n\n### What landing this does to other pull requests\n\nText\n\n<!-- merge-preview-impact v1 14 -->";
  expect(withoutImpact({ title: "Merges cleanly. More", summary: stored })).toEqual({
    title: "Merges cleanly",
    summary: "Fine.",
  });
});
