import { expect, test } from "vitest";
import { CONFIRMING_HINT, CROSSED, loadCase, ORDINARY, reactionsTo, sharedApp } from "./harness.js";

const app = sharedApp();
const FILE = ".github/merge-preview.yml";

test.each([
  ["ignore: [iris/**]", CROSSED, "success"],
  [`hints: ["${CONFIRMING_HINT}"]`, CROSSED, "success"],
  ["failOn: never", CROSSED, "neutral"],
  ["failOn: warning", loadCase("true-tie"), "failure"],
  ["directoryRenames: true", loadCase("directory-moved"), "success"],
  [Buffer.from("\ufefffailOn: never\r\n", "utf16le"), CROSSED, "neutral"],
  ["", CROSSED, "failure"],
])("the settings %j are obeyed", async (settings, sketch, conclusion) => {
  const { repository, pull } = await app.pull(sketch, { settings });
  expect(repository.check(pull).conclusion).toBe(conclusion);
  expect(repository.check(pull).summary).not.toContain("merge-preview.yml");
});

test("failOnError fails a preview that cannot be made", async () => {
  const repository = await app.repository(ORDINARY, { settings: "failOnError: true" });
  await app.unannounced(() => repository.commit("orphan", { z: "z\n" }));
  const pull = await app.after(repository.openPull("orphan"));
  expect(repository.check(pull)).toMatchObject({ conclusion: "failure", title: "Could not preview this merge" });
});

test("hintPermission sets who may hint", async () => {
  const { repository, pull } = await app.pull(CROSSED, { settings: "hintPermission: maintain" });
  repository.roles.set("keeper", "maintain");
  await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`));
  expect(repository.replies(pull)[0].body).toContain("needs maintain access");
  const comment = await app.after(repository.comment(pull, `/rename-hint ${CONFIRMING_HINT}`, "keeper"));
  expect([reactionsTo(comment), repository.check(pull).conclusion]).toEqual([["+1"], "success"]);

  await app.after(repository.commit("main", { [FILE]: "hintPermission: admin" }));
  expect(repository.check(pull).conclusion).toBe("failure");
});

test("a standing hint that does not concern a pull request is not shown on it", async () => {
  const { repository, pull } = await app.pull(ORDINARY, { settings: "hints: [old/ -> new/]" });
  expect(repository.check(pull).summary).not.toContain("old/");
});

test("a mistake is shown with its line, until a push mends it", async () => {
  const { repository, pull } = await app.pull(ORDINARY, { settings: "failOn: never\nignor: [docs]\n" });
  expect(repository.check(pull).summary).toContain(".github/merge-preview.yml, line 2: ignor is not a setting");
  await app.after(repository.commit("main", { [FILE]: "ignore: [docs]\n" }));
  expect(repository.check(pull).summary).not.toContain("line 2");
});

test("a directory in the file's place is reported", async () => {
  const { repository, pull } = await app.pull({ ...ORDINARY, base: [{ [`${FILE}/inner`]: "text\n" }] });
  expect(repository.check(pull).summary).toContain("is not a file");
});

test("the pull request's own copy of the file has no say", async () => {
  const { repository, pull } = await app.pull({ ...CROSSED, head: [...CROSSED.head, { [FILE]: "failOn: never" }] });
  expect(repository.check(pull).conclusion).toBe("failure");
});

test("a change reaches the pull requests into other branches", async () => {
  const repository = await app.repository(CROSSED);
  await app.after(repository.commit("release", { c: "c\n" }, { from: "main" }));
  const pull = await app.after(repository.openPull("feature", { base: "release" }));
  await app.after(repository.commit("main", { [FILE]: "failOn: never" }));
  expect(repository.check(pull).conclusion).toBe("neutral");
});

test("the owner's .github repository serves those without a file, and its changes reach them", async () => {
  const shared = await app.repository(ORDINARY, { name: ".github", settings: "failOn: never" });
  const { installation } = shared;
  const inheriting = await app.pull(CROSSED, { installation, name: "inheriting" });
  const own = await app.pull(CROSSED, { installation, name: "own", settings: "" });
  const conclusions = () => [inheriting, own].map(({ repository, pull }) => repository.check(pull).conclusion);
  expect(conclusions()).toEqual(["neutral", "failure"]);

  await app.after(shared.commit("main", { [FILE]: "ignore: [iris/**]\nbad: 1" }));
  expect(conclusions()).toEqual(["success", "failure"]);
  expect(inheriting.repository.check(inheriting.pull).summary).toContain(`in ${installation.owner}/.github, line 2`);
});

test("a re-run reads a change that sent no event", async () => {
  const { repository, pull } = await app.pull(CROSSED);
  await app.unannounced(() => repository.commit("main", { [FILE]: "failOn: never" }));
  await app.after(repository.rerun(repository.check(pull)));
  expect(repository.check(pull).conclusion).toBe("neutral");
});
