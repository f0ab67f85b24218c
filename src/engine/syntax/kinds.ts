const PROSE = "md mdx rst txt adoc tex";
/** Code crosses between these without changing its words. */
const KINDS = [
  "js jsx mjs cjs ts tsx mts cts vue svelte",
  "c h cc cpp cxx hh hpp m mm inl",
  "css scss less sass",
  PROSE,
  "yml yaml",
  "java kt groovy scala",
];
const KIND_OF = new Map(KINDS.flatMap((kind) => kind.split(" ").map((extension) => [extension, kind] as const)));

/** A name such as "config.h.in" has two, and one with no extension is of the kind "". */
export function kindsOf(name: string): string[] {
  const kinds: string[] = [];
  for (let dot = name.indexOf("."), next = 0; dot >= 0; dot = next) {
    next = name.indexOf(".", dot + 1);
    const extension = name.slice(dot + 1, next < 0 ? name.length : next);
    kinds.push(KIND_OF.get(extension) ?? extension);
  }
  return kinds.length > 0 ? kinds : [""];
}

/** Whether a file may be written in the source's language. */
export function areOfAKind(source: string, name: string): boolean {
  const [kind, kinds] = [kindsOf(source).at(-1) as string, kindsOf(name)];
  return kinds.includes(kind) || kind === "" || kinds.includes("");
}

export const isProse = (name: string): boolean => kindsOf(name).at(-1) === PROSE;
