// What one line shows in any language. These serve searches through many files, and languages with no parser.

const CLOSER = /^[ \t]*(?:[)\]}]|<\/|\*\/|(?:end|fi|done|esac|endif)\b(?![ \t]*[=(.:]))/;
const TYPE =
  /^[ \t]*(?:[\w()]+ ){0,4}(?:class|interface|enum|struct|impl|trait|namespace|module|object|record)\b|^(?:describe|suite)\(/;
const IMPORT =
  /^[ \t]*(?:import\b|from [\w.]+ import\b|(?:using|use|package|namespace) [^=(){]*(?:;|\{[^{}]*\};|\w)\s*$|#[ \t]*(?:include|import)\b|require(?:_once|_relative)?[ (]['"]|(?:const|var|let) [^=]+= require\()/;

const COMMENT_LINE = /^[ \t]*(?:\/\/|\/\*|# |-- |\* )/;
/** A mark that follows a quote on its line may be in a string. */
const COMMENT = /^([^"'`]*?)(?:^|[ \t])(?:\/\/|\/\*(?!.*\*\/)|#[ \t]|--[ \t]).*|^[ \t]*\*[ \t].*/;
const RELATIVE = /["'<]\.\.?\/|^\s*from \.|\bsuper::|\bself::|require_relative|#\s*include\s*"/;
const OPENS_STRING = /"""|'''|<<[-~<]?["']?[A-Z]|^[^`]*`[^`]*$|\[\[\s*$/;

/** A change of language drops these without changing what the code refers to. */
export const STOCK_KEYWORDS: ReadonlySet<string> = new Set(
  "var let const function require exports module return new final".split(" "),
);

export const isCloser = (line: string): boolean => CLOSER.test(line);
export const opensType = (line: string): boolean => TYPE.test(line);
export const isImport = (line: string): boolean => IMPORT.test(line);
/** Whether an import means something else in another directory. */
export const isRelativeImport = (statement: string): boolean => RELATIVE.test(statement);
export const isCommentLine = (line: string): boolean => COMMENT_LINE.test(line);
export const withoutComment = (line: string): string => line.replace(COMMENT, "$1");
/** Whether a string of several lines may begin or end on this one. */
export const mayOpenString = (line: string): boolean => OPENS_STRING.test(line);

/** The names that an import on one line brings. */
export function namesImportedBy(line: string): string[] {
  const clause = line.replace(/\s(?:\/\/|#\s|\/\*).*|\bfrom\s+\S+|["'][^"']*["']/gs, "");
  const names = (clause.match(/[A-Za-z_]\w*(?![\w]*(?:\.|::|\\)\S)/g) ?? [])
    .slice(1)
    .filter((name) => !/^(?:import|as|type|static|require)$/.test(name));
  const quoted = /(\w+)(?:\.\w+)?["'>]\s*$/.exec(line)?.[1];
  return names.length > 0 ? names : quoted ? [quoted] : [];
}
