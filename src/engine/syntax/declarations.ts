import { nameOf, type Path, parentOf } from "../objects/path.js";
import { pathWords, stemOf } from "./path-words.js";

const READ_BYTES = 64 * 1024;
/** A fresh start leaves at most this share of the old text's size. */
const SKELETON = 0.6;

const textOf = (data: Buffer): string => data.toString("utf8", 0, READ_BYTES);

const DECLARATION = new RegExp(
  [
    /\b(?:class|def|defp|enum|fn|fun|func|function|interface|proc|struct|sub|trait)[ *]+(?:\([^()\n]{0,80}\) )?(?:self\.)?(\w+) ?(?:[(<{:=]|$|extends|implements|do\b)/,
    /^export (?:const|let|var|type) (\w+)/,
    /^(?:const|let|var) (\w+) = (?:async )?(?:\(|function|\w+ =>)/,
    // C, Java, shell and their kin have no keyword for it.
    /^(?:[\w*&:<>[\]]{1,40} ){0,5}\*?(?!(?:if|for|while|switch|catch)\b)(\w+) ?\([^;()\n]{0,200}\)\s?\{/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gm",
);
/** Every other file has one of these. */
const COMMONPLACE = /^(?:__\w+__|main|init|new|run|setup|constructor)$/i;

export function declaredNames(data: Buffer): Set<string> {
  const names = [...textOf(data).matchAll(DECLARATION)].map((match) => match.slice(1).find(Boolean) as string);
  return new Set(names.filter((name) => !COMMONPLACE.test(name)));
}

/** A function or type of `moved`, a whole file or a run of its lines, if `source` still defines most of them. */
export function stillDefined(moved: Buffer, source: Buffer): string | undefined {
  const [old, current] = [moved, source].map(declaredNames);
  // An interface that is left where a class was does none of its work.
  const [before, after] = [moved, source].map((data) => new Set(textOf(data).match(/(?<=\binterface )\w+/g)));
  const kept = [...old].filter((name) => current.has(name) && (before.has(name) || !after.has(name)));
  return 2 * kept.length >= Math.min(old.size, current.size) ? kept[0] : undefined;
}

const FORWARDING =
  /\b(?:import|include|require|require_once|require_relative|from|use|using|mod|source|exec|load|extends|redirect\w*|moved)\b|^\s*\. /i;

const COMMENT = /^\s*(?:\/\/|\/?\*|#|--|<!--|;)/;

const asWords = (text: string): string => ` ${text.match(/[\p{L}\p{N}_]+/gu)?.join(" ") ?? text} `;

/** Whether `source`, the text now at `from`, imports or uses `to`, or sends its readers there. */
export function forwardsTo(from: Path, to: Path, source: Buffer): boolean {
  const own = pathWords(from);
  const telling = [...pathWords(stemOf(to))].filter((word) => !own.has(word));
  const name = [...pathWords(stemOf(nameOf(to)))];
  const newInName = name.filter((word) => telling.includes(word));
  const namesIt = (words: ReadonlySet<string>): boolean =>
    newInName.length > 0
      ? newInName.every((word) => words.has(word)) || telling.some((word) => !name.includes(word) && words.has(word))
      : telling.some((word) => words.has(word)) ||
        [...name, ...pathWords(nameOf(parentOf(to)))].every((word) => words.has(word));
  const [file, stem, folder] = [nameOf(to), stemOf(nameOf(to)), nameOf(parentOf(to))];
  const exact = [
    file !== nameOf(from) && file,
    newInName.length > 0 && name.length > 1 && stem,
    folder && `${folder}.${stem}`,
  ];
  const spellsIt = (line: string): boolean => {
    const padded = asWords(line);
    return exact.some((spelling) => spelling && padded.includes(asWords(spelling)));
  };
  return textOf(source)
    .split("\n")
    .some((line) => (FORWARDING.test(line) && namesIt(pathWords(line))) || (!COMMENT.test(line) && spellsIt(line)));
}

const wordyLines = (data: Buffer): string[] =>
  textOf(data)
    .split("\n")
    .map((line) => line.match(/[\p{L}\p{N}_]+/gu)?.join(" ") ?? "")
    .filter(Boolean);

/** Whether a file that is not code was cut back to its title or headings, to be filled again. */
export function wasStartedAfresh(before: Buffer, after: Buffer): boolean {
  if (after.length > SKELETON * before.length || declaredNames(before).size > 0) return false;
  const [old, current] = [before, after].map(wordyLines);
  const known = new Set(old);
  return (
    current.length > 0 &&
    (current[0] === old[0] || 2 * current.filter((line) => known.has(line)).length > current.length)
  );
}
