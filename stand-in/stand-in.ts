import { generateKeyPairSync, verify } from "node:crypto";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { appRoutes, issueToken } from "./app-routes.js";
import { checkRoutes } from "./check-routes.js";
import { commentRoutes } from "./comment-routes.js";
import { forkAllowsEdits, forkPath, withFork } from "./fork.js";
import { git } from "./git-commands.js";
import { serveGitHttp } from "./git-http.js";
import { HostedRepository } from "./hosted-repository.js";
import {
  APP,
  allows,
  CALLS_PER_HOUR,
  DEFAULT_PERMISSIONS,
  type Installation,
  type Permissions,
  reaches,
  type Token,
  World,
} from "./model.js";
import { repositoryRoutes } from "./repository-routes.js";
import {
  type ApiAnswer,
  type ApiCall,
  matchRoute,
  NOT_ACCESSIBLE,
  NOT_FOUND,
  type Routes,
  refusal,
} from "./routing.js";
import { statusRoutes } from "./status-routes.js";
import { Webhooks } from "./webhooks.js";

/** Sees each API call, and may answer in place of the stand-in, or delay or change its answer. */
export type Interceptor = (call: ApiCall, proceed: () => Promise<ApiAnswer>) => Promise<ApiAnswer> | ApiAnswer;
export type GitInterceptor = (
  request: IncomingMessage,
  response: ServerResponse,
  proceed: () => Promise<void>,
) => unknown;

/** The layout of Enterprise Server, which shows up any client that forgets the base URL's path. */
const API_PREFIX = "/api/v3";
const GIT_PATH = /^\/([^/]+)\/([^/]+)\.git(\/.*)$/;
const BAD_CREDENTIALS = refusal(401, "Bad credentials");

function send(response: ServerResponse, { status, body, headers, cutOff }: ApiAnswer): void {
  const marked = JSON.stringify(body, (_key, value) => (typeof value === "bigint" ? `\0${value}` : value)) ?? "";
  const json = marked.replace(/"\\u0000(\d+)"/g, "$1");
  response.writeHead(status, { "content-type": "application/json; charset=utf-8", ...headers });
  if (cutOff) response.write(json.slice(0, json.length / 2), () => response.destroy());
  else response.end(json);
}

/** As much of GitHub as the app uses, on loopback: its API with tokens and permissions, git, and webhooks. */
export class StandIn {
  readonly world = new World();
  readonly webhooks = new Webhooks(this.world);
  readonly calls: (ApiCall & { status: number })[] = [];
  /** The first is outermost. */
  interceptors: Interceptor[] = [];
  gitInterceptor: GitInterceptor | null = null;
  #requests = 0;
  readonly #keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
  readonly #routes: Routes = {
    ...appRoutes(this.world, this.webhooks),
    ...repositoryRoutes(this.world),
    ...commentRoutes(this.world),
    ...checkRoutes(this.world),
    ...statusRoutes(),
  };
  readonly #server = createServer({ keepAliveTimeout: 75_000 }, (request, response) => {
    this.#requests++;
    this.#handle(request, response)
      .catch((error) => response.headersSent || send(response, refusal(500, String(error))))
      .finally(() => this.#requests--);
  });

  /** Its repositories are made in `directory`. */
  static async start(directory: string): Promise<StandIn> {
    const standIn = new StandIn(directory);
    await once(standIn.#server.listen(0, "127.0.0.1"), "listening");
    standIn.world.url = `http://127.0.0.1:${(standIn.#server.address() as AddressInfo).port}`;
    return standIn;
  }

  private constructor(private readonly directory: string) {}

  /** What the app needs to use this stand-in. */
  get environment(): Record<string, string> {
    return {
      APP_ID: String(APP.id),
      PRIVATE_KEY: this.#keys.privateKey.export({ type: "pkcs1", format: "pem" }).toString(),
      WEBHOOK_SECRET: this.webhooks.secret,
      GITHUB_API_URL: this.world.url + API_PREFIX,
    };
  }

  /** Null while a request or a delivery is under way. Otherwise a number that grows with each. */
  get activity(): number | null {
    return this.#requests + this.webhooks.inFlight > 0 ? null : this.calls.length + this.webhooks.attempts.length;
  }

  /** It sends no delivery: `setInstalled` does. */
  addInstallation(owner: string, permissions: Permissions = {}): Installation {
    const granted = { ...DEFAULT_PERMISSIONS, ...permissions };
    const installation = {
      id: this.world.nextId(),
      owner,
      permissions: granted,
      active: true,
      callsPerHour: CALLS_PER_HOUR,
      callsLeft: CALLS_PER_HOUR,
    };
    this.world.installations.push(installation);
    return installation;
  }

  setInstalled(installation: Installation, active: boolean): Promise<void> {
    installation.active = active;
    const action = active ? "created" : "deleted";
    return this.webhooks.send("installation", { action, installation: { id: installation.id } });
  }

  async addRepository(installation: Installation, name: string, objectFormat = "sha1"): Promise<HostedRepository> {
    const directory = join(this.directory, installation.owner, `${name}.git`);
    mkdirSync(directory, { recursive: true });
    await git(directory, "init", "--quiet", "--bare", "--template=", `--object-format=${objectFormat}`);
    const repository = new HostedRepository(this.world, this.webhooks, installation, name, directory);
    this.world.repositories.push(repository);
    return repository;
  }

  /** A token that is not the app's: that of a workflow's run, or a person's. */
  addToken({ id, installation }: HostedRepository, login: string, permissions: Permissions): string {
    const granted: Permissions = { metadata: "read", ...permissions };
    return issueToken(this.world, { installation, repositoryIds: [id], permissions: granted, login });
  }

  async close(): Promise<void> {
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(request.url ?? "/", this.world.url);
    const [, credential = ""] = request.headers.authorization?.split(" ") ?? [];
    if (!url.pathname.startsWith(API_PREFIX)) {
      const serve = (): Promise<void> => this.#serveGit(request, response, url, credential);
      return void (await (this.gitInterceptor ? this.gitInterceptor(request, response, serve) : serve()));
    }
    const [method, path] = [request.method ?? "GET", url.pathname.slice(API_PREFIX.length)];
    const match = matchRoute(this.#routes, method, path) ?? { route: `${method} ${path}`, params: {} };
    const body = await text(request);
    const call = { ...match, url, body: body ? JSON.parse(body) : undefined, token: this.world.tokens.get(credential) };
    const chain = this.interceptors.reduceRight(
      (proceed: () => Promise<ApiAnswer>, interceptor) => async () => interceptor(call, proceed),
      () => this.#answer(call, credential),
    );
    const answer = await chain();
    this.calls.push({ ...call, status: answer.status });
    send(response, { ...answer, headers: { ...this.#spend(call.token), ...answer.headers } });
  }

  async #answer(call: ApiCall, credential: string): Promise<ApiAnswer> {
    const route = this.#routes[call.route];
    if (!route) return NOT_FOUND;
    if (route.needs === "app") return this.#isAppJwt(credential) ? route.answer(call) : BAD_CREDENTIALS;
    const { token, params } = call;
    if (!isLive(token)) return BAD_CREDENTIALS;
    if (token.installation.callsLeft <= 0) return refusal(403, "API rate limit exceeded");
    if (route.needs === "installation") return route.answer(call, token);
    const repository = this.world.find(params.owner, params.repo);
    if (!repository || !reaches(token, repository)) return NOT_FOUND;
    const [name, level] = route.needs.split(":");
    if (!allows(token.permissions, name, level)) return NOT_ACCESSIBLE;
    return route.answer(call, repository);
  }

  #spend(token: Token | undefined): Record<string, string> {
    if (!token) return {};
    const { installation } = token;
    installation.callsLeft = Math.max(0, installation.callsLeft - 1);
    return {
      "x-ratelimit-limit": String(installation.callsPerHour),
      "x-ratelimit-remaining": String(installation.callsLeft),
      "x-ratelimit-reset": String(Math.ceil(Date.now() / 1000) + 3600),
    };
  }

  #isAppJwt(jwt: string): boolean {
    const [header, payload, signature = ""] = jwt.split(".");
    const signed = Buffer.from(`${header}.${payload}`);
    if (!verify("sha256", signed, this.#keys.publicKey, Buffer.from(signature, "base64url"))) return false;
    const { iss, exp } = JSON.parse(Buffer.from(payload, "base64url").toString());
    return Number(iss) === APP.id && exp * 1000 > Date.now();
  }

  async #serveGit(request: IncomingMessage, response: ServerResponse, url: URL, basic: string): Promise<void> {
    const [, owner, name, pathInfo] = GIT_PATH.exec(url.pathname) ?? [];
    const [user, password] = Buffer.from(basic, "base64").toString().split(":");
    const token = this.world.tokens.get(password);
    const forked = this.world.repositories.find((each) => url.pathname.startsWith(`${forkPath(each)}/`));
    const repository = forked ?? this.world.find(owner, name);
    const pushes = url.href.includes("git-receive-pack");
    const refuse = (status: number, message: string): void =>
      void response.writeHead(status, { "www-authenticate": "Basic" }).end(message);
    if (user !== "x-access-token" || !isLive(token)) return refuse(401, "Invalid username or token.");
    if (!repository || !reaches(token, repository)) return refuse(404, "Repository not found.");
    if (!allows(token.permissions, "contents", pushes ? "write" : "read"))
      return refuse(403, "Write access to repository not granted.");
    if (forked && pushes && !forkAllowsEdits(forked)) return refuse(403, `Permission to ${owner}/${name}.git denied.`);
    if (forked) {
      await withFork(forked, (directory) => serveGitHttp(request, response, { directory, pathInfo, keepOpen: true }));
      response.end();
    } else await serveGitHttp(request, response, { directory: repository.directory, pathInfo });
    if (pushes) await repository.notice(token.login ?? APP.login);
  }
}

function isLive(token: Token | undefined): token is Token {
  return token !== undefined && !token.expired && token.installation.active;
}
