// These scripts run before anything is installed, so they import nothing but Node's own modules.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a program in the checkout, on this terminal, and ends this process if it fails. */
export function run(program, args) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: "inherit" });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs the packages if they are missing or out of date, and compiles the source. */
export function prepareCheckout() {
  if (!packagesAreCurrent()) {
    console.error("Installing the packages in package-lock.json.");
    // During `npm install --global`, npm hands that flag down to this script.
    npm("ci", "--include=dev", "--ignore-scripts", "--global=false", "--dry-run=false");
  }
  npm("run", "--silent", "build");
}

function npm(...args) {
  // Under `npm run`, npm names its own script, which needs no shell on Windows.
  const script = process.env.npm_execpath;
  if (script?.endsWith("npm-cli.js")) run(process.execPath, [script, ...args]);
  else run("npm", args);
}

function packagesAreCurrent() {
  const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));
  // npm writes this file last, so an interrupted install lacks it.
  if (!existsSync(join(root, "node_modules/.package-lock.json"))) return false;
  const installed = read("node_modules/.package-lock.json").packages;
  return Object.entries(read("package-lock.json").packages).every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}
