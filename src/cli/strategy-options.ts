import { HintSyntaxError, parseHint } from "../engine/hints/grammar.js";
import type { StepOptions } from "../git/checkout/stop.js";
import type { HintFlags } from "./flags.js";

const SWITCHES: ReadonlyMap<string, Partial<HintFlags & StepOptions>> = new Map([
  ["accept", { accept: true }],
  ["no-settings", { settings: false }],
  ["renormalize", { renormalize: true }],
  ["no-renormalize", { renormalize: false }],
]);

/** Git's options that bear only on how a file's lines are merged. The others change which files are merged. */
const LINE_OPTIONS =
  /^(ours|theirs|patience|histogram|diff-algorithm=\w+|ignore-(space-change|all-space|(space|cr)-at-eol))$/;
const FILE_OPTIONS = /^(subtree(=.*)?|no-renames|find-renames(=.*)?|rename-threshold=.*)$/;

/** The first option under which the engine cannot foresee git's guesses. */
export const unforeseeableOption = ({ gitOptions = [] }: StepOptions): string | undefined =>
  gitOptions.find((option) => !LINE_OPTIONS.test(option) && option !== "find-renames");

const isOption = (word: string): boolean => SWITCHES.has(word) || LINE_OPTIONS.test(word) || FILE_OPTIONS.test(word);

function isWholeHint(text: string): boolean {
  try {
    parseHint(text);
    return true;
  } catch (error) {
    if (error instanceof HintSyntaxError) return false;
    throw error;
  }
}

/** The way past a rebase, which mangles quotes and backslashes. */
function decodeHint(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error(`the value of encoded-hint is not percent-encoded: ${text}`);
  }
}

/**
 * An older git's rebase splits each value at its spaces, so there a word that is no option belongs to the hint before
 * it. Any other option is git's to accept or refuse.
 */
export function readStrategyOptions(options: readonly string[], split: boolean): HintFlags & StepOptions {
  const hints: string[] = [];
  const gitOptions: string[] = [];
  const flags = { hint: hints, settings: true, gitOptions };
  let inHint = false;
  const endsHint = (at: number): boolean =>
    at === options.length || /^(encoded-)?hint=/.test(options[at]) || (isOption(options[at]) && endsHint(at + 1));
  for (const [at, option] of options.entries()) {
    const known = SWITCHES.get(option);
    const last = hints.length - 1;
    if (option.startsWith("encoded-hint=")) {
      hints.push(decodeHint(option.slice("encoded-hint=".length)));
      inHint = false;
    } else if (option.startsWith("hint=")) {
      hints.push(option.slice("hint=".length));
      inHint = split;
    } else if (inHint && !(endsHint(at) && isWholeHint(hints[last]))) {
      hints[last] += ` ${option}`;
    } else {
      if (known) Object.assign(flags, known);
      else gitOptions.push(option);
      inHint = false;
    }
  }
  return flags;
}
