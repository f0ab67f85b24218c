import { escapeUnprintable, exactQuote, isPrintable } from "../engine/hints/quoting.js";
import type { Path } from "../engine/objects/path.js";

/** Untrusted text as one line that cannot steer a terminal, or the GitHub Actions runner that reads a job's output. */
export function terminalText(text: string): string {
  return escapeUnprintable(text)
    .replace(/^( *):(?=:|$)/, "$1\\x3a")
    .replaceAll("##[", "##\\x5b");
}

/** A path for a terminal. One that needs escapes is quoted, as in a hint, so that it is not taken for another. */
export function terminalPath(path: Path): string {
  if (path === "") return "./";
  return terminalText(isPrintable(path) && path === path.trim() ? path : exactQuote(path));
}
