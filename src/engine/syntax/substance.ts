import { withoutMark } from "./read-syntax.js";

/** A word or a mark that no formatter adds, drops or changes. */
export interface Atom {
  key: string;
  line: number;
  /** Which of its line's words it is, or -1 for a mark. */
  word: number;
}

/** Brackets with something in them, separators, quotes and a union's bars come and go with the layout. */
const ATOM = /[\w\x80-\xff]+|\(\)|\|\||-{3,}|[^ \t\r\n\f,;(){}'"|\\]/g;
/** Each line of a comment repeats this, so rewrapping one changes how many there are. */
const LEADER = /^[ \t]*(?:\/\/+|#+(?=[ \t\r\n])|\/\*+|\*+\/?(?=[ \t\r\n]))/;
const WORD = /^[\w\x80-\xff]/;

/**
 * What some lines say, whatever their layout, in any language. It takes no parser, and so it can be asked of every file
 * that conflicts. It errs towards calling a change layout, which a parser then has to bear out.
 */
export function substanceOf(lines: readonly string[], start = 0, end: number = lines.length): Atom[] {
  const atoms: Atom[] = [];
  for (let line = start; line < end; line++) {
    const leader = LEADER.exec(lines[line])?.[0] ?? "";
    const text = lines[line].slice(leader.length);
    let words = 0;
    for (const { 0: found, index } of text.matchAll(ATOM)) {
      const word = WORD.test(found) ? words++ : -1;
      const key = /^\d/.test(found) ? found.toLowerCase() : found.startsWith("---") ? "---" : withoutMark(found);
      const isIdlePrefix = key === "u" && /["']/.test(text[index + 1] ?? "");
      if (key !== "" && !isIdlePrefix) atoms.push({ key: leader ? `#${key}` : key, line, word });
    }
  }
  return atoms;
}

export const keysOf = (atoms: readonly Atom[]): string[] => atoms.map(({ key }) => key);
