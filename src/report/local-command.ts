import { exactQuote, isPrintable } from "../engine/hints/quoting.js";

/** The command that makes the corrected merge in a checkout of the head branch, quoted for a POSIX shell. */
export function localCommand(baseName: string, hints: readonly string[]): string {
  const flags = hints.map((hint) => (hint === "accept" ? "--accept" : hintFlag(hint)));
  const base = shellWord(baseName);
  return ["merge-preview merge", ...(baseName.startsWith("-") ? [...flags, "--", base] : [base, ...flags])].join(" ");
}

export function hintFlag(hint: string): string {
  return `--hint ${shellWord(hint)}`;
}

function shellWord(text: string): string {
  if (/^[\w./-]+$/.test(text)) return text;
  if (!isPrintable(text)) return exactQuote(text).replaceAll("##[", "##\\x5b");
  // A backslash goes outside the quotes because fish reads it inside them. "##[" starts a command in an Actions log.
  return `'${text.replace(/['\\]/g, "'\\$&'").replaceAll("##[", "##''[")}'`;
}
