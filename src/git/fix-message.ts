import { HINT_TRAILER } from "../engine/hints/hint.js";
import type { Fix, Side } from "../engine/report.js";

/** Adds one trailer for each hint, so that a replay of the commit knows what was meant. */
export function withHintTrailers(message: string, hints: readonly string[]): string {
  const trailers = hints.map((hint) => `${HINT_TRAILER}: ${hint}\n`).join("");
  return `${message.trimEnd()}\n${trailers && `\n${trailers}`}`;
}

/** The message of the commit that applies a fix. `names` are the two branches. */
export function fixMessage(fix: Pick<Fix, "kind" | "hints">, names: Readonly<Record<Side, string>>): string {
  const message =
    fix.kind === "merge"
      ? `Merge branch '${names.base}' into ${names.head}\n\nThe hints below say where files moved, in place of git's guesses.`
      : `Repair an earlier merge of '${names.base}' into ${names.head}\n\nThat merge guessed wrongly where files moved. This commit follows the\nhints below.`;
  return withHintTrailers(message, fix.hints);
}
