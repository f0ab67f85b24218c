import { extensionOf } from "../objects/path.js";

/** An import that lists what it takes from one module. */
export interface NamedImport {
  module: string;
  /** As written, with any alias. */
  items: string[];
  /** The same statement, for another module and some of the items. */
  write(module: string, items: readonly string[]): string;
}

/** How the files of a language refer to each other. */
export interface ModuleSystem {
  /** Those that an import may leave out, the likeliest first. */
  extensions: readonly string[];
  /** The file that stands for its directory. */
  index?: string;
  /** The first line of an import. */
  imports: RegExp;
  /** Set where a file declares its own namespace, and is named after its type. */
  declared?: {
    separator: string;
    /** Whether an import brings in a whole namespace, and each sees those around it. */
    opensNamespaces?: boolean;
    importOf(namespace: string, type: string): string;
    /** Set where members are spelled as types are: whether the name between these stands for a type. */
    isType?(before: string, after: string): boolean;
  };
  /** Finds the module and the list in an import of several names. */
  named?: RegExp;
  /** Finds each name that a file defines for others. */
  defines?: RegExp;
  /** Whether a file that does not define a name may pass it on. */
  passesOn?(text: string, name: string): boolean;
}

const WORD_CHARACTER = /[\w$]/;

export function hasWord(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at >= 0 && word !== ""; at = text.indexOf(word, at + 1))
    if (!WORD_CHARACTER.test(text.charAt(at - 1) + text.charAt(at + word.length))) return true;
  return false;
}

const jvm = (end: string): ModuleSystem => ({
  extensions: ["java", "kt", "scala", "groovy"],
  imports: /^\s*import\s/,
  declared: { separator: ".", importOf: (namespace, type) => `import ${namespace}.${type}${end}` },
});

const SYSTEMS: Record<string, ModuleSystem> = {
  "ts tsx js jsx mts mjs cts cjs vue svelte": {
    extensions: ["ts", "tsx", "js", "jsx", "mts", "mjs", "cts", "cjs", "d.ts", "json", "vue", "svelte"],
    index: "index",
    imports:
      /^\s*(?:import[\s{*"']|export\s+(?:type\s+)?(?:\*|\{.*\}\s*from)|(?:const|let|var)\s[^=]+=\s*require\([^()]*\);?\s*$)/,
    named: /^(?:import|export)(?:\s+type)?\s*\{\s*(?<list>[^}/]*?)[\s,]*\}\s*from\s*["'](?<module>[^"']+)/d,
    defines:
      /^export\s+(?:(?:declare|async|abstract)\s+)*(?:function\*?|class|const|let|var|enum|interface|type)\s+([\w$]+)/gm,
    passesOn: (text, name) =>
      /^export\s+\*\s+from|\bmodule\.exports\b/m.test(text) ||
      (text.match(/^export\s*(?:type\s*|const\s*)?\{[^}]*\}/gm) ?? []).some((list) => hasWord(list, name)),
  },
  "py pyi": {
    extensions: ["py", "pyi"],
    index: "__init__",
    imports: /^\s*(?:import\s+[\w.]+\s*(?:$|[,;#]|as\s)|from\s+[\w.]+\s+import\b)/,
    named: /^\s*from\s+(?<module>[\w.]+)\s+import\s*\(?\s*(?<list>\w[\w\s,]*?)[\s,]*\)?\s*(?:#.*\s*)?$/d,
    defines: /^(?:(?:async\s+)?(?:def|class)\s+(\w+)|(\w+)\s*(?::[^=\n]+)?=(?!=))/gm,
    passesOn: (text, name) => /\bimport\s+\*|^def __getattr__/m.test(text) || hasWord(text.replace(/#.*/g, ""), name),
  },
  rs: {
    extensions: ["rs"],
    index: "mod",
    imports: /^\s*(?:pub(?:\([\w ]+\))?\s+)?use\s/,
    named:
      /^\s*(?:pub(?:\([\w ]+\))?\s+)?use\s+(?<module>[\w:]+)::(?:\{\s*(?<list>\w[\w\s,:]*?)[\s,]*\}|(?<one>\w+(?: as \w+)?));/d,
    defines:
      /^pub(?:\([\w ]+\))?\s+(?:(?:async|unsafe|const)\s+)*(?:fn|struct|enum|trait|type|const|static|mod)\s+(\w+)/gm,
    passesOn: (text, name) =>
      (text.match(/^pub(?:\([\w ]+\))?\s+use\s[^;]*/gm) ?? []).some((use) => use.includes("*") || hasWord(use, name)),
  },
  go: { extensions: [], imports: /^(?:import\s+|\s+)(?:[\w.]+\s+)?"[\w@./~-]+"\s*(?:\/\/.*\s*)?$/ },
  java: jvm(";"),
  "kt scala groovy": jvm(""),
  cs: {
    extensions: ["cs"],
    imports: /^\s*(?:global\s+)?using\s+(?:static\s+|\w+\s*=\s*)?[\w.]+\s*;/,
    declared: {
      separator: ".",
      opensNamespaces: true,
      importOf: (namespace) => `using ${namespace};`,
      isType: (before, after) =>
        /(?:\b(?:new|is|as)\s+|typeof\(|\w<|^\s*\[|cref="|\b(?:class|interface|record|struct) [^(]*[:,]\s*)$/.test(
          before,
        ) || /^(?:\.\w|<|\??(?:\[,*\])*(?:>|\)\w|\s+(?!(?:is|as|switch|with)\b)\w))/.test(after),
    },
  },
  php: {
    extensions: ["php"],
    imports: /^use\s+[\w\\]/,
    declared: { separator: "\\", importOf: (namespace, type) => `use ${namespace}\\${type};` },
  },
  "c h cc cpp cxx hh hpp m mm inl": { extensions: [], imports: /^\s*#\s*(?:include|import)\b/ },
  "rb rake": { extensions: ["rb"], imports: /^\s*require(?:_relative)?[ (]["']/ },
  "scss sass less css": { extensions: ["scss", "sass", "less", "css"], imports: /^@(?:import|use|forward)\s/ },
  "md mdx rst adoc": { extensions: ["md", "mdx", "rst", "adoc"], index: "index", imports: /^import .* from ["']/ },
};
const BY_EXTENSION = new Map(
  Object.entries(SYSTEMS).flatMap(([all, system]) => all.split(" ").map((extension) => [extension, system] as const)),
);
const ANY_IMPORT = /^\s*(?:import|use|using|alias|require|open)\s+(?:qualified\s+)?["'\w]/;

export const moduleSystemOf = (name: string): ModuleSystem | undefined => BY_EXTENSION.get(extensionOf(name));

export const isImportLine = (name: string, line: string): boolean =>
  (moduleSystemOf(name)?.imports ?? ANY_IMPORT).test(line);

/** An import may spell the first of a pair for a file that has the second. */
export const COMPILED_FROM: Readonly<Record<string, readonly string[]>> = {
  js: ["ts", "tsx", "jsx", "d.ts"],
  jsx: ["tsx"],
  mjs: ["mts"],
  cjs: ["cts"],
};

export const namespaceOf = (text: string): string | undefined =>
  /^(?:\xef\xbb\xbf)?[ \t]*(?:<\?php\s+)?(?:package|namespace)[ \t]+([\w.\\]+)[ \t]*(?:[;{]|\/\/|\r?$)/m.exec(
    text,
  )?.[1];

/** The files that give a name to all beneath them, which imports then begin with. */
export const MANIFESTS: ReadonlyMap<string, { name: RegExp; importedBy: RegExp }> = new Map([
  ["go.mod", { name: /^module\s+"?([^\s"]+)/m, importedBy: /\.go$/ }],
  ["package.json", { name: /^(?:\{|\t| {1,4})?\s?"name":\s*"([^"]+)"/m, importedBy: /\.(?:[cm]?[jt]sx?|vue|svelte)$/ }],
  ["Cargo.toml", { name: /^\[package\][^[]*?^name\s*=\s*"([^"]+)"/m, importedBy: /\.rs$/ }],
  ["pubspec.yaml", { name: /^name:\s*(\w+)/m, importedBy: /\.dart$/ }],
]);

export function definedNames({ defines }: ModuleSystem, text: string): Set<string> {
  return new Set(defines ? [...text.matchAll(defines)].map((match) => match[1] ?? match[2]) : []);
}

/** Half-open, in lines. */
export interface Statement {
  start: number;
  end: number;
  text: string;
}

const MAX_IMPORT_LINES = 200;

/** A file's imports, each with the further lines that its brackets hold. */
export function importStatements(name: string, lines: readonly string[]): Statement[] {
  const system = moduleSystemOf(name);
  const statements: Statement[] = [];
  for (let start = 0; system && start < lines.length; start++) {
    if (!system.imports.test(lines[start])) continue;
    let end = start;
    let depth = 0;
    do
      for (const [mark] of lines[end++].replace(/(?:\/\/|#\s).*/, "").matchAll(/[{(]|[})]/g))
        depth += "{(".includes(mark) ? 1 : -1;
    while (depth > 0 && end < lines.length && end - start < MAX_IMPORT_LINES);
    if (depth !== 0) continue;
    statements.push({ start, end, text: lines.slice(start, end).join("") });
    start = end - 1;
  }
  return statements;
}

export function readNamedImport({ named }: ModuleSystem, statement: string): NamedImport | undefined {
  const match = named?.exec(statement);
  const places = match?.indices?.groups;
  if (!match?.groups || !places) return undefined;
  const { module, list = match.groups.one } = match.groups;
  const items = list.split(",").map((item) => item.trim());
  const separator = /,\s*/.exec(list)?.[0] ?? ", ";
  return {
    module,
    items,
    write(to, some) {
      const edits = [
        [places.module, to],
        [places.list ?? places.one, some.join(separator)],
      ] as const;
      return edits
        .toSorted(([a], [b]) => b[0] - a[0])
        .reduce((text, [[start, end], part]) => text.slice(0, start) + part + text.slice(end), statement);
    },
  };
}

/** The name that an item such as "type Shape as Form" takes from its module. */
export const importedName = (item: string): string => item.replace(/^type\s+/, "").split(/\s|::/)[0];
