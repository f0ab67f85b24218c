import { createAppAuth } from "@octokit/auth-app";
import { Octokit, type RestEndpointMethodTypes } from "@octokit/rest";
import { LRUCache } from "lru-cache";
import { withDeadline } from "../queue/deadline.js";
import { AccessLost, hasStatus, RateLimited } from "./errors.js";
import { type Account, RateLimits } from "./rate-limits.js";
import { safeMessage } from "./redact.js";

type TokenRequest = RestEndpointMethodTypes["apps"]["createInstallationAccessToken"]["parameters"];

/** What one token may reach. */
export type TokenScope = Pick<TokenRequest, "installation_id" | "repositories" | "repository_ids" | "permissions">;

export interface GitHubAppOptions {
  appId: number;
  privateKey: string;
  apiUrl: string;
  onResponse(account: Account, method: string, response: Response): void;
}

/** The job on whose behalf requests are made. */
export interface Caller {
  signal: AbortSignal;
  /** Rejects if the job may no longer write. */
  beforeWrite(): Promise<void>;
}

const API_VERSION = "2022-11-28";
const REQUEST_TIMEOUT_MS = 30_000;
/** Tokens last an hour. The margin covers a long fetch. */
const TOKEN_TTL_MS = 45 * 60_000;
const FACT_TTL_MS = 10 * 60_000;
const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/**
 * Makes clients for GitHub's API. They never sleep and never repeat a request that may have had an effect:
 * the job is retried instead, and starts by reading what is already there. Tokens live in this object only.
 */
export class GitHubApp {
  readonly id: number;
  readonly limits = new RateLimits();
  readonly #tokens = new LRUCache<string, string, TokenScope>({
    max: 10_000,
    ttl: TOKEN_TTL_MS,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => this.mintToken(context),
  });
  readonly #botLogin = new LRUCache<"login", string>({
    max: 1,
    ttl: FACT_TTL_MS,
    fetchMethod: async () => `${(await this.asApp().rest.apps.getAuthenticated()).data?.slug}[bot]`,
  });

  constructor(private readonly options: GitHubAppOptions) {
    this.id = options.appId;
  }

  asApp(signal: AbortSignal = new AbortController().signal): Octokit {
    const { appId, privateKey } = this.options;
    return this.#client("app", signal, { authStrategy: createAppAuth, auth: { appId, privateKey } });
  }

  asInstallation(scope: TokenScope, { signal, beforeWrite }: Caller): Octokit {
    const octokit = this.#client(scope.installation_id, signal);
    octokit.hook.wrap("request", async (request, options) => {
      const send = async (renew: boolean): Promise<Awaited<ReturnType<typeof request>>> => {
        options.headers.authorization = `token ${await this.token(scope, { renew })}`;
        if (options.method !== "GET") await beforeWrite();
        return request(options);
      };
      return send(false).catch((error) => (hasStatus(error, 401) ? send(true) : Promise.reject(error)));
    });
    return octokit;
  }

  async token(scope: TokenScope, { renew }: { renew: boolean }): Promise<string> {
    const key = JSON.stringify(scope);
    if (renew && this.#tokens.peek(key)) this.#tokens.delete(key);
    return this.#tokens.forceFetch(key, { context: scope });
  }

  /** A token that is not kept. */
  async mintToken(scope: TokenScope): Promise<string> {
    try {
      // Not `octokit.auth`, which ignores the base URL when it makes a token.
      return (await this.asApp().rest.apps.createInstallationAccessToken({ ...scope })).data.token;
    } catch (error) {
      if (!hasStatus(error, 403, 404, 422)) throw error;
      throw new AccessLost(`GitHub gives no token for installation ${scope.installation_id}: ${safeMessage(error)}`);
    }
  }

  /** Such as "merge-preview[bot]". */
  botLogin(): Promise<string> {
    return this.#botLogin.forceFetch("login");
  }

  #client(account: Account, signal: AbortSignal, auth: object = {}): Octokit {
    const octokit = new Octokit({
      ...auth,
      baseUrl: this.options.apiUrl,
      userAgent: "merge-preview",
      log: SILENT,
      request: { log: SILENT, fetch: (url: string, init: RequestInit) => this.#fetch(account, signal, url, init) },
    });
    octokit.hook.before("request", (options) => {
      options.headers["x-github-api-version"] = API_VERSION;
    });
    // Octokit reports whatever `fetch` throws as a 500.
    octokit.hook.error("request", (error) => {
      signal.throwIfAborted();
      throw error.cause instanceof RateLimited ? error.cause : error;
    });
    return octokit;
  }

  #fetch(account: Account, parent: AbortSignal, url: string, init: RequestInit): Promise<Response> {
    this.limits.assertOpen(account);
    const deadline = { parent, ms: REQUEST_TIMEOUT_MS, message: "GitHub's API did not answer in time" };
    return withDeadline(deadline, async (signal) => {
      const response = await fetch(url, { ...init, signal });
      // Read here, because Octokit takes a body that was cut off for an empty one: a list of no comments.
      const body = await response.text();
      this.options.onResponse(account, init.method ?? "GET", response);
      this.limits.observe(account, response, response.ok ? "" : body);
      return Object.defineProperty(new Response(body || null, response), "url", { value: response.url });
    });
  }
}
