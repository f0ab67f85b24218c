import { createAppAuth } from "@octokit/auth-app";
import type { Octokit } from "@octokit/rest";
import { LRUCache } from "lru-cache";
import type { Remote } from "../../git/remote/cached-repository.js";
import type { Caller, GitHubAccess, PushGrants, TokenScope } from "./access.js";
import { type ClientOptions, Clients } from "./clients.js";
import { AccessLost, hasStatus } from "./errors.js";
import type { RateLimits } from "./rate-limits.js";
import { safeMessage } from "./redact.js";

export interface GitHubAppOptions extends ClientOptions {
  appId: number;
  privateKey: string;
}

/** Tokens last an hour. The margin covers a long fetch. */
const TOKEN_TTL_MS = 45 * 60_000;
const FACT_TTL_MS = 10 * 60_000;

/** Access as a registered app, with a token for each scope. Tokens live in this object only. */
export class GitHubApp implements GitHubAccess {
  readonly id: number;
  readonly hasButtons = true;
  readonly pushStartsWorkflows = true;
  readonly mayReadMergeMethods = false;
  readonly limits: RateLimits;
  readonly #clients: Clients;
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
    this.#clients = new Clients(options);
    this.limits = this.#clients.limits;
  }

  /** A limit that is met under one `account` does not stop the requests of the other. */
  asApp(signal: AbortSignal = new AbortController().signal, account: "app" | "deliveries" = "app"): Octokit {
    const { appId, privateKey } = this.options;
    return this.#clients.api(account, signal, { authStrategy: createAppAuth, auth: { appId, privateKey } });
  }

  asInstallation(scope: TokenScope, caller: Caller): Octokit {
    return this.#clients.apiWithToken(scope.installation_id, (options) => this.#token(scope, options), caller);
  }

  gitRemote(scope: TokenScope, url: string): Remote {
    return this.#clients.git(scope.installation_id, (options) => this.#token(scope, options), url);
  }

  async #token(scope: TokenScope, { renew }: { renew: boolean }): Promise<string> {
    const key = JSON.stringify(scope);
    if (renew && this.#tokens.peek(key)) this.#tokens.delete(key);
    return this.#tokens.forceFetch(key, { context: scope });
  }

  async mintToken(scope: TokenScope): Promise<string> {
    try {
      // Not `octokit.auth`, which ignores the base URL when it makes a token.
      const { data } = await this.asApp().rest.apps.createInstallationAccessToken({ ...scope });
      return this.#clients.youngTokens.add(data.token);
    } catch (error) {
      if (!hasStatus(error, 403, 404, 422)) throw error;
      throw new AccessLost(`GitHub gives no token for installation ${scope.installation_id}: ${safeMessage(error)}`);
    }
  }

  botLogin(): Promise<string> {
    return this.#botLogin.forceFetch("login");
  }

  async pushGrants(installation: number, signal: AbortSignal): Promise<PushGrants> {
    const { data } = await this.asApp(signal).rest.apps.getInstallation({ installation_id: installation });
    return { contents: data.permissions.contents === "write", workflows: data.permissions.workflows === "write" };
  }
}
