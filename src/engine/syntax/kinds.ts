/** A line that is written for one extension of a group is as good in the others. */
const LANGUAGES = {
  script: "js jsx mjs cjs ts tsx mts cts vue svelte",
  c: "c h cc cpp cxx hh hpp m mm inl",
  style: "css scss less",
  markdown: "md mdx markdown",
  yaml: "yml yaml",
  html: "html htm",
};
const PROSE = "markdown rst txt adoc tex org";
/** Text crosses between the languages of a kind with most of its words. */
const KINDS = [PROSE, "style sass", "java kt groovy scala"];
const SETTINGS = "yaml json jsonc json5 toml ini cfg conf env properties xml plist csproj props gradle mod tf";
const CODE = new Set(
  (
    "script c style sass html java kt kts groovy scala clj cs fs vb go rs zig swift dart py pyi pyx rb php pl pm lua r jl " +
    "ex exs erl hs ml elm nim sh bash zsh ps1 sql proto graphql sol twig jinja j2 erb hbs razor cshtml"
  ).split(" "),
);

/** It says how a file is used, and not what it is written in. */
const TEMPLATE = /\.(?:in|dist|example|sample|template)$/;

const tableOf = (groups: readonly (readonly [name: string, members: string])[]): Map<string, string> =>
  new Map(groups.flatMap(([name, members]) => members.split(" ").map((member) => [member, name] as const)));
const LANGUAGE_OF = tableOf(Object.entries(LANGUAGES));
const KIND_OF = tableOf(KINDS.map((kind) => [kind, kind]));

/** A name such as "page.html.twig" has two, and one with no extension has the language "". */
function languagesOf(name: string): string[] {
  const [, ...extensions] = name.replace(TEMPLATE, "").split(".");
  return extensions.length > 0 ? extensions.map((extension) => LANGUAGE_OF.get(extension) ?? extension) : [""];
}

export const kindsOf = (name: string): string[] =>
  languagesOf(name).map((language) => KIND_OF.get(language) ?? language);

/** By its last extension. */
export const kindOf = (name: string): string => kindsOf(name).at(-1) as string;

const mayMatch = (source: readonly string[], other: readonly string[]): boolean =>
  other.includes(source[source.length - 1]) || source.includes("") || other.includes("");

/** Whether a file is worth searching for the source's lines. */
export const areOfAKind = (source: string, name: string): boolean => mayMatch(kindsOf(source), kindsOf(name));

/** Whether a line that was written for the source can stand in this file. Plain text can stand in any prose. */
export function shareALanguage(source: string, name: string): boolean {
  const [old, current] = [source, name].map(languagesOf);
  return mayMatch(old, current) || old.includes(current[current.length - 1]) || (old.includes("txt") && isProse(name));
}

/** A name in capitals alone, such as NEWS, is prose too. */
export const isProse = (name: string): boolean => kindOf(name) === PROSE || /^[A-Z_-]+$/.test(name);

/** Settings and build files, which projects copy from each other and then fill in. */
export function isSettings(name: string): boolean {
  const language = languagesOf(name).at(-1) as string;
  return name.startsWith(".") || SETTINGS.split(" ").includes(language) || (language === "" && !isProse(name));
}

/** Whether a name alone shows that a file is a program's source, and so neither huge nor binary. */
export const isCode = (name: string): boolean => CODE.has(languagesOf(name).at(-1) as string);

/** Any other file may be a picture or an archive, and huge. */
export const isText = (name: string): boolean => isCode(name) || isProse(name) || isSettings(name);
