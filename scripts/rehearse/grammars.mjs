// A merge that only a parser can put right, to show that a build finds its grammars.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildRepository } from "../../test/support/sketch.mjs";
import { root } from "../checkout.mjs";
import { execute, executeQuietly, scratch } from "./stage.mjs";

export const RESTYLED = JSON.parse(
  readFileSync(join(root, "test/cases/syntax/call-wrapped-statement-appended.json"), "utf8"),
);

export function assertFindsGrammars(command, options) {
  const directory = mkdtempSync(join(scratch, "restyled-"));
  const repository = buildRepository(RESTYLED, join(directory, "repository.git"));
  if (options.uid) execute(["chown", "-R", `${options.uid}:${options.gid}`, directory]);
  const check = [...command, "check", "base", "head", "--repo", repository, "--format", "json"];
  assert.equal(JSON.parse(executeQuietly(check, options, [1])).fix.clean, true);
  console.log("  check merged an edit into reformatted code");
}
