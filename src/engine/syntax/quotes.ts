import type { Language } from "./languages.js";

const QUOTED = /^([A-Za-z]{0,2})(["'])(?!\2\2)(.*)\2$/s;
const ESCAPE = /\\(.)/gs;

/** The kind of quote around a string that could have the other kind. */
export function quoteOf(text: string, { quotes }: Language): string | undefined {
  const [, , quote, content] = QUOTED.exec(text) ?? [];
  return quotes === "alike" || (quotes && !/[\\$#"']/.test(content)) ? quote : undefined;
}

/** A string in a form that does not show how it was quoted. */
export function unquoted(text: string, language: Language): string {
  if (!quoteOf(text, language)) return text;
  const [, prefix, , content] = QUOTED.exec(text) as RegExpExecArray;
  const isRaw = /r/i.test(prefix);
  const plain = isRaw ? content : content.replace(ESCAPE, (all, next) => (next === '"' || next === "'" ? next : all));
  return `${prefix.toLowerCase().replace("u", "")}"${plain}"`;
}

/** The same string in another kind of quotes, where that takes no escaping. */
export function requoted(text: string, quote: string, language: Language): string {
  if (!quoteOf(text, language)) return text;
  const [, prefix, , content] = QUOTED.exec(text) as RegExpExecArray;
  return /["']/.test(content) ? text : prefix + quote + content + quote;
}
