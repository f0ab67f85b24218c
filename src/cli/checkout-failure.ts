import type { Path } from "../engine/objects/path.js";
import { CheckoutRefusal } from "../git/checkout/checkout.js";
import { UndoFailure } from "../git/checkout/writer.js";
import { terminalPath } from "../report/terminal-text.js";
import { EXIT } from "./exit-status.js";
import { printError } from "./print-error.js";

const MAX_LISTED = 20;

export function printPaths(paths: readonly Path[], print = console.log): void {
  for (const path of paths.slice(0, MAX_LISTED)) print(`  ${terminalPath(path)}`);
  if (paths.length > MAX_LISTED) print(`  and ${paths.length - MAX_LISTED} more`);
}

/** Says why a command gave up, and returns its exit status. */
export function reportFailure(error: unknown): number {
  printError(error);
  if (error instanceof CheckoutRefusal) printPaths(error.paths, console.error);
  if (error instanceof UndoFailure) return EXIT.trouble;
  console.error("Nothing was changed.");
  return EXIT.couldNotRun;
}
