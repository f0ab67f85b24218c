import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
export const PEM = privateKey.export({ type: "pkcs1", format: "pem" });

/** Stands in for the manifest flow of a GitHub Enterprise Server, until the current test ends. */
export async function startManifestFlow() {
  const unusedCodes = new Map();
  const flow = { url: "", registered: [], webhookSecret: "5ec7e7", failuresLeft: 0 };

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, flow.url);
    const form = new URLSearchParams(await text(request));
    const json = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    const register = /^(?:\/organizations\/([\w-]+))?\/settings\/apps\/new$/.exec(url.pathname);
    const convert = /^\/api\/v3\/app-manifests\/([\w-]+)\/conversions$/.exec(url.pathname);

    if (request.method === "POST" && register) {
      const manifest = JSON.parse(form.get("manifest"));
      if (!manifest.url || !manifest.hook_attributes?.url) return json(422, { message: "url is missing" });
      const code = randomUUID();
      unusedCodes.set(code, manifest);
      flow.registered.push({ organization: register[1], manifest });
      const back = `${manifest.redirect_url}?code=${code}&state=${url.searchParams.get("state")}`;
      return response.writeHead(200, { "content-type": "text/html" }).end(`<a href="${back}">Create GitHub App</a>`);
    }
    if (request.method !== "POST" || !unusedCodes.has(convert?.[1])) return json(404, { message: "Not Found" });
    if (flow.failuresLeft-- > 0) return json(503, { message: "Service Unavailable" });
    const { name } = unusedCodes.get(convert[1]);
    unusedCodes.delete(convert[1]);
    const html_url = `${flow.url}/github-apps/${encodeURIComponent(name)}`;
    json(201, { id: 42, name, html_url, pem: PEM, webhook_secret: flow.webhookSecret, client_secret: "unused" });
  }).listen(0, "127.0.0.1");

  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  flow.url = `http://127.0.0.1:${server.address().port}`;
  return flow;
}
