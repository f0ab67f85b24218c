import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import addFormats from "ajv-formats";

const file = createRequire(import.meta.url).resolve("@octokit/openapi/generated/api.github.com.json");
const description = JSON.parse(readFileSync(file, "utf8"));

const makeAjv = (options) => addFormats(new Ajv({ strict: false, allErrors: true, logger: false, ...options }));
const bodies = makeAjv({});
// Everything in a URL is text.
const parameters = makeAjv({ coerceTypes: true });
const validators = new Map();

/** Inlines references, and closes each object that lists its properties, so that a misspelt field is an error. */
function resolve(node, closes = true) {
  if (Array.isArray(node)) return node.map((item) => resolve(item, closes));
  if (node === null || typeof node !== "object") return node;
  if (node.$ref)
    return resolve(
      node.$ref
        .split("/")
        .slice(1)
        .reduce((at, key) => at[key], description),
    );
  const entries = Object.entries(node).filter(([key]) => key !== "discriminator" && key !== "examples");
  const copy = Object.fromEntries(
    entries.map(([key, value]) => [key, resolve(value, key !== "oneOf" && key !== "anyOf")]),
  );
  return closes && node.type === "object" && node.properties ? { additionalProperties: false, ...copy } : copy;
}

function compile(route) {
  const [method, path] = route.split(" ");
  const operation = description.paths[path]?.[method.toLowerCase()];
  if (!operation) return null;
  const declared = resolve(operation.parameters ?? []);
  const body = resolve(operation.requestBody);
  return {
    parameters: parameters.compile({
      type: "object",
      properties: Object.fromEntries(declared.map(({ name, schema }) => [name, schema])),
      required: declared.filter(({ required }) => required).map(({ name }) => name),
      additionalProperties: false,
    }),
    body: bodies.compile(body?.content["application/json"].schema ?? false),
    needsBody: body?.required,
  };
}

/** How a request departs from GitHub's published OpenAPI description; null if it does not. */
export function violation({ route, params, url, body }) {
  if (!validators.has(route)) validators.set(route, compile(route));
  const validate = validators.get(route);
  if (!validate) return `${route} is not in GitHub's API`;
  if (!validate.parameters({ ...Object.fromEntries(url.searchParams), ...params })) {
    return `${route}: ${JSON.stringify(validate.parameters.errors)}`;
  }
  if ((body !== undefined || validate.needsBody) && !validate.body(body)) {
    return `${route}: ${JSON.stringify(validate.body.errors)}`;
  }
  return null;
}
