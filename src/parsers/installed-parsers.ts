import { ensure } from "../engine/collections.js";
import type { Grammar, Parser, Parsers } from "../engine/objects/parsers.js";

const loaded = new Map<Grammar, Promise<Parser>>();

/** JavaScript's grammar gives the tree, but lets through much that JSON does not. */
function asJson(parse: Parser): Parser {
  return (text, visitor) => {
    if (!parse(text, visitor)) return false;
    try {
      JSON.parse(text);
    } catch (error) {
      visitor.error(Number(/position (\d+)/.exec(String(error))?.[1] ?? 0));
    }
    return true;
  };
}

async function load(grammar: Grammar): Promise<Parser> {
  if (grammar === "json") return asJson(await installedParsers("javascript"));
  try {
    if (grammar === "yaml") return (await import("./yaml.js")).parseYaml;
    return await (await import("./tree-sitter.js")).treeSitterParser(grammar);
  } catch (cause) {
    throw new Error(`the parser for ${grammar} could not be loaded, so install merge-preview again: ${cause}`, {
      cause,
    });
  }
}

/** The parsers that come with the package. Nothing is loaded until it is asked for, and then once for the process. */
export const installedParsers: Parsers = (grammar) => ensure(loaded, grammar, () => load(grammar));
