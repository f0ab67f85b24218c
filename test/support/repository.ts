import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { buildRepository, gitEnv, type Sketch } from "./sketch.mjs";

export { gitEnv };

/** A directory that is removed when the current test ends. */
export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "merge-preview-test-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export function git(directory: string, ...args: string[]) {
  return execFileSync("git", ["-C", directory, ...args], { env: gitEnv, encoding: "utf8", stdio: "pipe" }).trimEnd();
}

/** A bare repository with the branches `ancestor`, `base` and `head`, removed when the current test ends. */
export function sketchRepository(sketch: Sketch) {
  return buildRepository(sketch, scratchDirectory());
}
