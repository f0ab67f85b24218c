import { HintSyntaxError, parseHint } from "../engine/hints/grammar.js";
import type { Hint } from "../engine/hints/hint.js";
import type { Report } from "../engine/report.js";
import type { HintFlags } from "./flags.js";

/** `accept` comes first, so that a hint on the same path wins. */
export function hintsOf({ accept, hint = [] }: HintFlags): Hint[] {
  return [...(accept ? ["accept"] : []), ...hint].map((text) => {
    try {
      return parseHint(text);
    } catch (error) {
      throw error instanceof HintSyntaxError ? new Error(`--hint "${text}": ${error.message}`) : error;
    }
  });
}

/** Why the first hint that does not fit was refused. A command stops there, rather than merge without it. */
export function hintRefusal({ hints }: Report): string | undefined {
  const invalid = hints.find(({ status }) => status === "invalid");
  return invalid && `the hint "${invalid.hint}" does not fit this merge: ${invalid.problem}`;
}
