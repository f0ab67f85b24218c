// Installs the committed HEAD outside the checkout, from a tarball and from a git URL, and uses each as people would.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildRepository, gitEnv } from "../../test/support/sketch.mjs";
import { root } from "../checkout.mjs";
import { assertFindsGrammars } from "./grammars.mjs";
import { CURRENT_NODE, NPM, pathWithNode } from "./node-release.mjs";
import { answers, credentials, execute, executeQuietly, freePort, scratch, startServer } from "./stage.mjs";

const CONSUMER = `
import { previewMerge, type Report } from "merge-preview";
const schema: Report["schema"] = 1;
// @ts-expect-error The types are real, not "any".
const mistyped: number = previewMerge;
console.log(schema, typeof mistyped);
`;

const sketch = JSON.parse(readFileSync(join(root, "test/cases/identical-files-crossed.json"), "utf8"));
const repository = buildRepository(sketch, join(scratch, "crossed.git"));
const app = await credentials();

const clone = join(scratch, "clone");
execute(["git", "clone", "--quiet", root, clone]);
execute(["npm", "pack", "--pack-destination", scratch], { cwd: clone });
const tarball = readdirSync(scratch).find((name) => name.endsWith(".tgz"));

await rehearse("tarball", join(scratch, tarball), process.env.PATH);
await rehearse("git-url", `git+${pathToFileURL(clone)}`, process.env.PATH);
await rehearse(`git-url-on-npm-${NPM}`, `git+${pathToFileURL(clone)}`, pathWithNode(CURRENT_NODE));

/** The flags that the docs give for this kind of source. */
function documentedFlags(source) {
  const lines = readFileSync(join(root, "docs/installing.md"), "utf8").match(/(?<=^ *npm install )--global.*/gm);
  return lines
    .find((line) => line.includes("git+") === source.startsWith("git+"))
    .split(" ")
    .filter((word) => word.startsWith("--"));
}

async function rehearse(name, source, PATH) {
  console.log(`Rehearsing the install: ${name}`);
  const prefix = join(scratch, name);
  // Code in this directory can import what is installed under the prefix.
  const cwd = join(prefix, "lib");
  mkdirSync(cwd, { recursive: true });
  const install = ["npm", "install", ...documentedFlags(source), "--prefix", prefix, "--prefer-offline", source];
  execute(install, { cwd, env: { ...process.env, PATH } });
  const command = join(prefix, "bin/merge-preview");
  const env = { PATH, HOME: cwd };

  const check = [command, "check", "base", "head", "--repo", repository, "--format", "json"];
  assert.equal(JSON.parse(executeQuietly(check, { cwd, env }, [1])).findings[0].suggested, "src/iris/tool.cfg");
  console.log("  check found the crossed edit");
  assertFindsGrammars([command], { cwd, env });

  const checkout = join(prefix, "checkout");
  execute(["git", "clone", "--quiet", "--branch", "head", repository, checkout]);
  const withStrategy = { cwd: checkout, env: { ...gitEnv, PATH: [join(prefix, "bin"), PATH].join(delimiter) } };
  execute(["git", "rebase", "-s", "follow", "origin/base"], withStrategy);
  assert.equal(execute(["git", "grep", "-l", "EDIT"], withStrategy), "src/iris/tool.cfg\n");
  console.log("  git rebase -s follow put it right");

  // With the files that `setup` saves.
  const { PRIVATE_KEY, ...variables } = {
    ...app,
    PRIVATE_KEY_PATH: "key.pem",
    HOST: "127.0.0.1",
    PORT: await freePort(),
  };
  writeFileSync(join(cwd, "key.pem"), PRIVATE_KEY);
  writeFileSync(
    join(cwd, ".env"),
    Object.entries(variables)
      .map((pair) => pair.join("="))
      .join("\n"),
  );
  const stop = await startServer([command, "serve"], { cwd, env }, () => answers(variables.PORT, "/readyz"));
  await stop();
  console.log("  serve started and stopped");

  assert.match(executeQuietly([command, "demo"], { cwd, env }), /\/rename-hint/);
  console.log("  demo ran");

  writeFileSync(join(cwd, "consumer.mts"), CONSUMER);
  const types = ["--types", "node", "--typeRoots", join(root, "node_modules/@types")];
  execute([join(root, "node_modules/.bin/tsc"), "consumer.mts", "--strict", "--module", "nodenext", ...types], { cwd });
  assert.equal(executeQuietly(["node", "consumer.mjs"], { cwd, env }), "1 function\n");
  console.log("  the library imports, with its types");
}
