import type { Octokit } from "@octokit/rest";
import type { Remote } from "../git/remote/cached-repository.js";
import type { Caller, GitHubAccess, PushGrants, TokenScope } from "../github/client/access.js";
import { Clients } from "../github/client/clients.js";
import type { RateLimits } from "../github/client/rate-limits.js";
import type { ActionConfig } from "./config.js";

/** Access with the token of one run of a workflow. Its scope is fixed by the workflow's `permissions`. */
export class WorkflowAccess implements GitHubAccess {
  readonly id = undefined;
  readonly hasButtons = false;
  readonly pushStartsWorkflows: boolean;
  readonly mayReadMergeMethods = true;
  readonly limits: RateLimits;
  readonly #clients: Clients;
  readonly #token: string;
  readonly #fixToken: string;

  constructor(config: ActionConfig) {
    this.#clients = new Clients({ ...config, onResponse() {} });
    this.limits = this.#clients.limits;
    this.pushStartsWorkflows = config.fixToken !== undefined;
    // Either may have been made only a moment before this step.
    this.#token = this.#clients.youngTokens.add(config.token);
    this.#fixToken = this.#clients.youngTokens.add(config.fixToken ?? config.token);
  }

  async botLogin(): Promise<string> {
    return "github-actions[bot]";
  }

  /** A token cannot ask what it may do, so only a refused push tells. */
  async pushGrants(): Promise<PushGrants> {
    return { contents: true, workflows: false };
  }

  asInstallation(scope: TokenScope, caller: Caller): Octokit {
    return this.#clients.apiWithToken(scope.installation_id, () => this.mintToken(scope), caller);
  }

  gitRemote(scope: TokenScope, url: string): Remote {
    return this.#clients.git(scope.installation_id, () => this.mintToken(scope), url);
  }

  async mintToken({ permissions }: TokenScope): Promise<string> {
    return permissions?.contents === "write" ? this.#fixToken : this.#token;
  }
}
