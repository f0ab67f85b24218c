import { extensionOf, nameOf } from "../objects/path.js";
import { isCode, isProse, isSettings } from "./kinds.js";
import { isImportLine } from "./modules.js";
import { isChangelog } from "./path-names.js";

/** Where a mention stands. A "setting" is anywhere in a workflow, a build file or a script. */
export type Context = "import" | "declaration" | "link" | "setting" | "string" | "code" | "comment" | "prose";

/** Something in a line that may name a file, a directory or a module. */
export interface Mention {
  /** A "path" has slashes or an extension. A "name" has dots, colons or backslashes, or is one word. */
  form: "path" | "name";
  text: string;
  /** In its line. */
  start: number;
  context: Context;
  /** An import that is looked for beside its file, though it begins with no dot. */
  isLocal: boolean;
}

/** Longer lines are minified, or data. */
const MAX_LINE = 2000;

const PATH = /(?<![\w@~#$.+%/\\\x80-\xff-])(?<!:(?=\/\/))[@~#$]?[\w@.+%/\x80-\xff-]*[\w./\x80-\xff]/g;
const NAME = /(?<![\w$./-]|\w\\|\w\\\\|::|->)[A-Za-z_]\w*(?:(?:\.|::|\\\\?)[A-Za-z_]\w*)*/g;
const URL = /\b[a-z][\w+.-]*:\/\/[^\s"'`)>]*/g;
const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?<=\s)(?:\/\/|\/\*|#\s).*/g;
const COMMENT = /^\s*(?:\/\/|\/\*|\*[\s/]|#(?!\s*(?:include|import|define)\b|[[!])|<!--|--\s|;)/;
const DECLARATION = /^\s*(?:<\?php\s+)?(?:package|namespace)\s+$/;
/** What stands just before a path that is imported, or that is linked to. */
const IMPORTED =
  /(?:\b(?:from|import|require\w*|include\w*|[mM]ock\w*|import\w+)\s*\(?\s*["'`]|#\s*(?:include|import)\s*["<]|\bpackage:)$/;
const LOCAL =
  /^\s*(?:#\s*(?:include|import)\s*"|require_relative\b|(?:require|include)(?:_once)?\s*\(?["'][^"']*\.php)/;
const LINKED =
  /(?:\]\(<?|^\s*\[[^\]]+\]:\s*<?|\b(?:href|src|poster)=["']?|\burl\(\s*["']?|@(?:import|use|forward)\s+["']|\w <|\.\. (?:image|figure|include|literalinclude):: *|\b(?:link|xref|include|image)::?|new URL\(["'])$/;

const MARKUP = new Set("html htm css scss sass less svg".split(" "));
const SCRIPTS = new Set("sh bash zsh ps1 bat cmd mk cmake bazel bzl dockerfile sln targets".split(" "));
const BUILD_FILE = /^(?:CMakeLists\.txt|BUILD|WORKSPACE|CODEOWNERS|Dockerfile\.\w+|setup\.py|.*\.config\.[cm]?[jt]s)$/;

/** Such a file tells of the past, or of paths that are meant to be missing. */
export const hasNoReferences = (path: string): boolean =>
  /ignore$/.test(path) ||
  path.split("/").some((name) => isChangelog(name) || /^(?:\.?change(?:log|set)s?(?:\.d)?)$/i.test(name));

function contextOfFile(name: string): Context {
  const extension = extensionOf(name).toLowerCase();
  if (BUILD_FILE.test(name) || SCRIPTS.has(extension) || isSettings(name)) return "setting";
  return isProse(name) || MARKUP.has(extension) ? "prose" : "code";
}

/** Whether a name is that of code, prose or settings. Any other file may be huge, so it is not fetched to find out. */
export const isText = (name: string): boolean => isCode(name) || contextOfFile(name) !== "code";

export const isCommentLine = (path: string, line: string): boolean =>
  COMMENT.test(line) && contextOfFile(nameOf(path)) !== "prose";

/** Reads the lines of a file of this name. It needs no parser, so an ordinary merge can afford it. */
export function mentionReader(name: string): (line: string) => Mention[] {
  const usual = contextOfFile(name);
  return (whole) => {
    if (whole.length > MAX_LINE) return [];
    const line = whole.replace(URL, (url) => " ".repeat(url.length));
    const isComment = usual !== "prose" && COMMENT.test(line);
    const isImport = !isComment && isImportLine(name, line);
    const isLocal = LOCAL.test(line);
    const spans = usual === "prose" ? [] : [...line.matchAll(STRING_OR_COMMENT)];
    const contextAt = (start: number, form: Mention["form"]): Context => {
      if (isComment) return "comment";
      const before = line.slice(0, start);
      const span = spans.find(({ index, 0: text }) => index <= start && start < index + text.length)?.[0];
      if (span && !/^["']/.test(span)) return "comment";
      if (form === "path" && LINKED.test(before) && (usual === "prose" || !before.endsWith("<"))) return "link";
      if (usual === "prose") return usual;
      if (form === "path" ? IMPORTED.test(before) || (isImport && span) : isImport && !span) return "import";
      if (usual === "code" && DECLARATION.test(before)) return "declaration";
      return usual === "code" && span ? "string" : usual;
    };
    const found = (pattern: RegExp, form: Mention["form"]): Mention[] =>
      [...line.matchAll(pattern)].map(({ 0: text, index: start }) => ({
        form,
        text,
        start,
        context: contextAt(start, form),
        isLocal,
      }));
    return [
      ...found(PATH, "path").filter(
        ({ text, context }) => context === "import" || context === "link" || /\w[./]|[./]\w/.test(text),
      ),
      ...found(NAME, "name"),
    ];
  };
}
