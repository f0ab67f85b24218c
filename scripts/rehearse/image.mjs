// Builds the image's files from the Dockerfile, and runs them as Docker and compose.yaml would, without Docker.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { root } from "../checkout.mjs";
import { ensureProgram, REDIS } from "../programs.mjs";
import { buildImage, inBuildContext, isRoot } from "./build-image.mjs";
import { assertFindsGrammars } from "./grammars.mjs";
import { answers, credentials, executeQuietly, freePort, scratch, startServer } from "./stage.mjs";

console.log("Rehearsing the Dockerfile");
const image = buildImage();
const [uid, gid] = image.USER.split(":").map(Number);
assert(uid > 0, "the image must not run as root");
assert(image.packages.includes("git"), "the image must have git");
assert.equal(image.env.HOST, "0.0.0.0", "a published port must reach the server");
assert.equal(image.env.PORT, image.EXPOSE);
assert(!existsSync(join(image.cwd, "node_modules/vitest")), "development packages must stay out of the image");
for (const secret of [".env", "merge-preview.private-key.pem"]) assert(!inBuildContext(secret), `${secret} is sent`);

function container(variables) {
  const env = { HOME: image.cwd, ...image.env, ...variables, HOST: "127.0.0.1" };
  return { cwd: image.cwd, env, ...(isRoot && { uid, gid }) };
}

async function startContainer(command, variables) {
  const options = container({ ...variables, PORT: await freePort() });
  const healthy = () => spawnSync(image.HEALTHCHECK[0], image.HEALTHCHECK.slice(1), options).status === 0;
  assert(!healthy(), "the health check must fail while nothing listens");
  const ready = async () => (await answers(options.env.PORT, "/readyz")) && healthy();
  const stop = await startServer([...image.ENTRYPOINT, ...command], options, ready);
  console.log(`  ${command.join(" ")} is healthy and ready${isRoot ? `, as user ${uid}` : ""}`);
  return stop;
}

const app = await credentials();
const stopAlone = await startContainer(image.CMD, app);
await stopAlone();
assert.match(executeQuietly([...image.ENTRYPOINT, "demo"], container({})), /\/rename-hint/);
console.log("  demo ran");
assertFindsGrammars(image.ENTRYPOINT, container({}));

console.log("Rehearsing compose.yaml");
ensureProgram(REDIS);
const { redis, ...services } = parse(readFileSync(join(root, "compose.yaml"), "utf8"), { merge: true }).services;
const redisPort = await freePort();
const stops = [
  await startServer([...redis.command, "--bind", "127.0.0.1", "--port", redisPort], { cwd: scratch }, () => true),
];
for (const { command, environment } of Object.values(services)) {
  const fill = (value) =>
    value
      .replace(/\$\{(\w+):([-+])(.*?)\}/, (_all, name, sign, other) =>
        sign === "-" ? (app[name] ?? other) : app[name] ? other : "",
      )
      .replace("//redis:6379", `//127.0.0.1:${redisPort}`);
  const variables = Object.entries(environment).map(([name, value]) => [name, fill(value)]);
  stops.unshift(await startContainer(command, Object.fromEntries(variables)));
}
for (const stop of stops) await stop();
