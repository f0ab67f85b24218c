import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDirectory } from "../support/repository.js";

const INSTALLS = 'echo "$@" >> "$PATH/calls"; : > "$PATH/redis-server"; /bin/chmod +x "$PATH/redis-server"';

/** Asks for Redis on a machine whose PATH holds only the given shell scripts. */
function ensureRedisWith(programs) {
  const PATH = scratchDirectory();
  for (const [name, script] of Object.entries({ sudo: 'shift; "$@"', ...programs })) {
    writeFileSync(join(PATH, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const source = 'import { ensureProgram, REDIS } from "./scripts/programs.mjs"; ensureProgram(REDIS);';
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", source], { env: { PATH } });
  const calls = existsSync(join(PATH, "calls")) ? readFileSync(join(PATH, "calls"), "utf8") : "";
  return { status, said: stderr.toString(), calls };
}

test("an installed program is left alone", () => {
  expect(ensureRedisWith({ "redis-server": "", "apt-get": INSTALLS })).toEqual({ status: 0, said: "", calls: "" });
});

test.each([
  ["apt-get", /update\n.*install -y .*redis-server\n/],
  ["brew", /^install redis\n$/],
])("a missing program is installed with %s, and that is said", (manager, calls) => {
  expect(ensureRedisWith({ [manager]: INSTALLS })).toEqual({
    status: 0,
    said: expect.stringContaining(`${manager} install redis`),
    calls: expect.stringMatching(calls),
  });
});

test.each([
  ["no package manager", {}],
  ["an install that fails", { "apt-get": "exit 100" }],
])("with %s, the tests stop with the command to run", (_case, programs) => {
  expect(ensureRedisWith(programs)).toMatchObject({
    status: 1,
    said: expect.stringMatching(/again:\n .* install redis/),
  });
});
