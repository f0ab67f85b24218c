import * as prettier from "prettier";
import { seeded, times } from "./seeded.mjs";

export const formatWithPrettier = (text, filepath, options) => prettier.format(text, { ...options, filepath });

export const randomStyle = ({ pick, chance }) => ({
  printWidth: pick([40, 60, 80, 110, 160]),
  tabWidth: pick([2, 4]),
  useTabs: chance(0.25),
  semi: chance(0.5),
  singleQuote: chance(0.5),
  trailingComma: pick(["all", "es5", "none"]),
  bracketSpacing: chance(0.5),
  arrowParens: pick(["always", "avoid"]),
  quoteProps: pick(["as-needed", "consistent"]),
  endOfLine: chance(0.15) ? "crlf" : "lf",
});

/** A text in one style, with none of the choices that prettier leaves to the author. It throws if the text does not parse. */
export async function withoutLayout(text, filepath) {
  const options = { printWidth: 100_000, objectWrap: "collapse", trailingComma: "none" };
  const once = await formatWithPrettier(text, filepath, options);
  return (await formatWithPrettier(once.replace(/\n\s*\n/g, "\n"), filepath, options)).replace(/\n\s*\n/g, "\n");
}

/** A function is a tree of arrays, so that an edit can be made anywhere in it. Each array's first item says how to write it. */
const WRITERS = {
  call: (name, ...rest) => `${name}(${rest.join(", ")})`,
  list: (...items) => `[${items.join(", ")}]`,
  object: (...entries) => `{ ${entries.join(", ")} }`,
  entry: (key, value) => `${key}: ${value}`,
  binary: (left, operator, right) => `(${left} ${operator} ${right})`,
  choice: (test, yes, no) => `(${test} ? ${yes} : ${no})`,
  arrow: (name, body) => `(${name}) => (${body})`,
  chain: (name, ...calls) => [name, ...calls].join("."),
  block: (...statements) => `{\n${statements.join("\n")}\n}`,
  declare: (name, value) => `const ${name} = ${value};`,
  run: (call) => `${call};`,
  return: (value) => `return ${value};`,
  if: (test, yes, no) => `if (${test}) ${yes}${no ? ` else ${no}` : ""}`,
  loop: (name, over, body) => `for (const ${name} of ${over}) ${body}`,
  noted: (note, statement) => `// ${note}\n${statement}`,
  remarked: (statement, note) => `${statement} // ${note}`,
  off: (statement) => statement.replace(/^/gm, "// "),
  function: (name, parameter, body) => `export function ${name}(${parameter}) ${body}`,
};
const write = (node) => (Array.isArray(node) ? WRITERS[node[0]](...node.slice(1).map(write)) : node);
const nodesOf = (node) => (Array.isArray(node) ? [node, ...node.slice(1).flatMap(nodesOf)] : []);
const VALUES = new Set(["call", "list", "object", "binary", "choice"]);

function generatorOf({ word, pick, below, chance }) {
  const name = () => `${word()}Id`;
  const string = () =>
    pick([
      `"${word()}"`,
      `"${word()} ${word()}"`,
      `"${word()}'s ${word()}"`,
      `'say "${word()}"'`,
      `\`${word()} \${${name()}}\``,
    ]);
  const leaf = () => pick([name, name, string, string, () => `${below(500)}`])();
  const call = (depth) => ["call", name(), ...times(1 + below(3), () => value(depth - 1))];
  const entry = (depth) => ["entry", chance(0.1) ? `"${word()}-${word()}"` : name(), value(depth - 1)];
  const operator = () => pick(["+", "*", "-", "&&", "||", "===", "%"]);
  const value = (depth) =>
    depth <= 0 || chance(0.3)
      ? leaf()
      : pick([
          () => call(depth),
          () => ["list", ...times(1 + below(5), () => value(depth - 2))],
          () => ["object", ...times(1 + below(3), () => entry(depth))],
          () => ["binary", value(depth - 1), operator(), value(depth - 1)],
          () => ["choice", name(), value(depth - 1), value(depth - 1)],
          () => ["chain", name(), ...times(1 + below(3), () => ["call", name(), ["arrow", name(), value(depth - 1)]])],
        ])();
  const block = (depth) => ["block", ...times(1 + below(3), () => statement(depth - 1))];
  const statement = (depth) =>
    pick([
      () => ["declare", name(), value(2)],
      () => ["run", call(2)],
      () => ["noted", `${word()} ${word()} ${word()}`, ["run", call(2)]],
      () => ["run", ["chain", write(["list", name(), name()]), call(1)]],
      () => ["declare", name(), `\`\n  ${word()}\n${word()} ${word()}\n\``],
      ...(depth > 0 ? [() => ["if", value(1), block(depth), chance(0.3) && block(depth)]] : []),
      ...(depth > 0 ? [() => ["loop", name(), name(), block(depth)]] : []),
    ])();
  const makeFunction = () => [
    "function",
    name(),
    name(),
    ["block", ...times(3 + below(3), () => statement(2)), ["return", value(2)]],
  ];

  function edit(root) {
    const nodes = nodesOf(root);
    const within = (...kinds) => pick(nodes.filter(([kind]) => kinds.includes(kind)));
    const placeIn = (node, first) => first + below(node.length - first);
    const body = within("block");
    const at = placeIn(body, 1);
    const items = within("call", "list", "object");
    const first = items?.[0] === "call" ? 2 : 1;
    const item = () => (items[0] === "object" ? entry(1) : value(1));
    const holder = pick(
      nodes.filter(
        (node) =>
          node.some((child) => VALUES.has(child?.[0]) && Array.isArray(child)) && !["chain", "run"].includes(node[0]),
      ),
    );
    pick([
      () => body.splice(at + below(2), 0, statement(1)),
      () => body.length > 2 && body.splice(at, 1),
      () => body.splice(at, 1, ["if", name(), ["block", body[at]]]),
      () => body.splice(at, 1, ["off", body[at]]),
      () => body.splice(at, 1, ["remarked", body[at], word()]),
      () => items?.splice(placeIn(items, first) + below(2), 0, item()),
      () => items?.push(item()),
      () => items?.length > first + 1 && items.splice(placeIn(items, first), 1),
      () => items?.splice(placeIn(items, first), 1, item()),
      () => within("binary")?.splice(2, 1, operator()),
      () => within("if")?.splice(3, 1, block(1)),
      () => {
        const inner = holder?.findIndex((child) => Array.isArray(child) && VALUES.has(child[0]));
        if (inner > 0) holder[inner] = ["binary", holder[inner], operator(), leaf()];
      },
    ])();
  }
  return { makeFunction, edit };
}

/**
 * A merge in which one side moves functions and formats them in a new style, and the other edits them in the old one.
 * With `inPlace`, they are formatted where they are.
 */
export async function randomRestyle(seed, inPlace = false) {
  const random = seeded(seed);
  const { pick, below, chance } = random;
  const { makeFunction, edit } = generatorOf(random);
  const extension = pick(["js", "ts"]);
  const [oldStyle, newStyle] = [randomStyle(random), randomStyle(random)];
  const before = times(4, makeFunction);
  const after = structuredClone(before);
  times(1 + below(3), () => edit(pick(after)));
  const [old, one, two] = ["shop", "lib/orders", "lib/stock"].map((stem) => `${stem}.${extension}`);
  const textOf = (functions) => formatWithPrettier(functions.map(write).join("\n\n"), old, oldStyle);
  const homes = inPlace
    ? { [old]: [0, 1, 2, 3] }
    : pick([
        { [one]: [0, 1, 2, 3] },
        { [one]: [0, 1], [two]: [2, 3] },
        { [one]: [3, 0], [two]: [1, 2] },
        { [old]: [0, 3], [one]: [1, 2] },
      ]);
  const moved = async (functions) => {
    const files = Object.entries(homes).map(async ([path, taken]) => {
      const text = await textOf(taken.map((at) => functions[at]));
      return [path, path === old && !inPlace ? text : await formatWithPrettier(text, path, newStyle)];
    });
    return Object.fromEntries(await Promise.all(files));
  };
  const sides = [{ [old]: null, ...(await moved(before)) }, { [old]: await textOf(after) }];
  const [base, head] = chance(0.5) ? sides : sides.toReversed();
  return { ancestor: { [old]: await textOf(before) }, base, head, right: await moved(after) };
}
