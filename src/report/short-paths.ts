import { ensure } from "../engine/collections.js";
import { nameOf, type Path, parentsOf } from "../engine/objects/path.js";
import type { Finding, FindingGroup, Report } from "../engine/report.js";

/** How a path is written in a sentence. A directory ends in "/". */
export type ShowPath = (path: Path) => string;

const LONG_PREFIX = 24;
const LONG_PATH = 40;
/** Evidence names files that are in no field of its finding. */
const DEEP_PATH = /^(?:[\w.-]+\/){2,}(?:[\w.-]*\w)?/;
const LONGEST_WORD = 1000;
const GAP = "…";

const namesOf = (path: Path): string[] => path.match(/[^/]+\/?/g) ?? [];

export const directoriesOf = ({ move }: FindingGroup): Path[] =>
  move ? [move.from, move.to].map((path) => `${path || "."}/`) : [];

/** The files and directories that a finding is about. */
function pathsIn({ source, picked, suggested, candidates, moves = [], passages = [] }: Finding): Path[] {
  const named = [source, picked, suggested, ...[...candidates, ...moves, ...passages].map(({ path }) => path)];
  return [...new Set(named)].filter((path): path is Path => Boolean(path));
}

/** The paths that a finding's sentences are likely to name. */
export function pathsNamedBy(finding: Finding): Path[] {
  const files = [...pathsIn(finding), finding.path];
  const references = finding.references?.flatMap(({ from, to }) => [from, to]) ?? [];
  return [...new Set(["./", ...files, ...references, ...files.flatMap(parentsOf).map((directory) => `${directory}/`)])];
}

/** Cuts a text into words and, at every odd place, a path that stands as a word of its own. */
export function splitAtPaths(text: string, paths: readonly Path[]): string[] {
  const longestFirst = paths.filter((path) => /[/.]/.test(path)).sort((a, b) => b.length - a.length);
  const parts: string[] = [];
  let done = 0;
  for (const { index } of text.matchAll(/(?<=^| )[^ ]/g)) {
    if (index < done) continue;
    const endsWord = (end: number): boolean => /^[.,;:]?(?: |$)/.test(text.slice(end, end + 2));
    const isHere = (each: string): boolean => text.startsWith(each, index) && endsWord(index + each.length);
    const path =
      longestFirst.find(isHere) ??
      DEEP_PATH.exec(text.slice(index, index + LONGEST_WORD))
        ?.slice(0, 1)
        .find(isHere);
    if (path === undefined) continue;
    parts.push(text.slice(done, index), path);
    done = index + path.length;
  }
  return [...parts, text.slice(done)];
}

/** A plain-text sentence, with the paths in it written in another way. */
export const withPathsShown = (text: string, paths: readonly Path[], show: ShowPath): string =>
  splitAtPaths(text, paths)
    .map((part, at) => (at % 2 === 1 ? show(part) : part))
    .join("");

/** The directory, with its slash, that all these are beneath, if it is long enough to be worth saying once. */
export function longPrefixOf(paths: readonly Path[]): string {
  let prefix = paths[0]?.replace(/[^/]*\/?$/, "") ?? "";
  for (const path of paths)
    while (!path.startsWith(prefix) || path === prefix) {
      if (prefix === "") return "";
      prefix = prefix.replace(/[^/]*\/$/, "");
    }
  return new Set(paths).size > 1 && prefix.length >= LONG_PREFIX ? prefix : "";
}

/** Paths as a tree of their names, read from the last. The name "" stands for the root. */
type Endings = Map<string, Endings>;

const known = new WeakMap<Report, ShortPaths>();

/** Shortens the paths of one report, and never makes two of them read alike. */
export class ShortPaths {
  /** All the findings' paths begin with this, and `inSentence` leaves it out. Empty if they share nothing long. */
  readonly prefix: string;
  readonly #endings: Endings = new Map();

  static of(report: Report): ShortPaths {
    if (!known.has(report)) known.set(report, new ShortPaths(report));
    return known.get(report) as ShortPaths;
  }

  private constructor({ findings, groups, fix }: Report) {
    const paths = [...findings.flatMap(pathsIn), ...groups.flatMap(directoriesOf)];
    this.prefix = longPrefixOf(paths);
    const mentioned = findings.flatMap(({ message, candidates }) =>
      [message, ...candidates.flatMap(({ evidence }) => evidence)].flatMap((text) =>
        splitAtPaths(text, []).filter((_, at) => at % 2 === 1),
      ),
    );
    const all = new Set([
      ...paths,
      ...mentioned,
      ...(fix?.conflictedPaths ?? []),
      ...(fix?.changes.map(({ path }) => path) ?? []),
    ]);
    for (const path of all)
      ["", ...namesOf(path)].reduceRight((endings, name) => ensure(endings, name, () => new Map()), this.#endings);
  }

  /** For a text that has stated `prefix`. */
  readonly inSentence: ShowPath = (path) => {
    const rest = this.prefix && path.startsWith(this.prefix) ? path.slice(this.prefix.length) : "";
    return rest && rest.length <= LONG_PATH ? `${GAP}/${rest}` : this.brief(path);
  };

  /** A long path keeps its last two names. */
  readonly brief: ShowPath = (path) => (path.length > LONG_PATH ? this.#keeping(path, 2) : path);

  /** A file keeps its name alone, and a directory its last. */
  readonly bare: ShowPath = (path) => {
    const short = this.#keeping(path, 1);
    return short === `${GAP}/${nameOf(path)}` && !path.endsWith("/") ? nameOf(path) : short;
  };

  /** Its last names, and each at which it parts from a path that ends as it does. */
  #keeping(path: Path, last: number): string {
    const names = namesOf(path).reverse();
    const kept = new Set([...names.keys()].slice(0, last));
    let endings: Endings | undefined = this.#endings;
    for (const [at, name] of names.entries()) {
      if (endings && endings.size > Number(endings.has(name))) kept.add(at);
      endings = endings?.get(name);
    }
    // One that ends another is known only by where it begins.
    const isEnding = endings !== undefined && endings.size > Number(endings.has(""));
    if (isEnding) kept.add(names.length - 1);
    const shown = names.map((name, at) => (kept.has(at) ? name : kept.has(at - 1) ? `${GAP}/` : ""));
    return shown.includes(`${GAP}/`) ? (isEnding ? "./" : "") + shown.reverse().join("") : path;
  }
}
