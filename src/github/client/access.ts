import type { Octokit, RestEndpointMethodTypes } from "@octokit/rest";
import type { Remote } from "../../git/remote/cached-repository.js";
import type { RateLimits } from "./rate-limits.js";

type TokenRequest = RestEndpointMethodTypes["apps"]["createInstallationAccessToken"]["parameters"];

/** What one token may reach. */
export type TokenScope = Pick<TokenRequest, "installation_id" | "repositories" | "repository_ids" | "permissions">;

/** The job on whose behalf requests are made. */
export interface Caller {
  signal: AbortSignal;
  /** Rejects if the job may no longer write. */
  beforeWrite(): Promise<void>;
}

/** What may be written beyond checks and comments. */
export interface PushGrants {
  contents: boolean;
  workflows: boolean;
}

/** How the jobs reach GitHub: as a registered app, or with a workflow's token. */
export interface GitHubAccess {
  /** The app's id. A workflow does not know that of GitHub Actions, which differs on each Enterprise Server. */
  readonly id: number | undefined;
  /** The buttons of a check that a workflow made start nothing. */
  readonly hasButtons: boolean;
  /** A push made with a workflow's own token starts no other workflow. */
  readonly pushStartsWorkflows: boolean;
  /** GitHub's API names the merge methods only to a token that can write contents. */
  readonly mayReadMergeMethods: boolean;
  readonly limits: RateLimits;
  /** Such as "merge-preview[bot]". */
  botLogin(): Promise<string>;
  pushGrants(installation: number, signal: AbortSignal): Promise<PushGrants>;
  asInstallation(scope: TokenScope, caller: Caller): Octokit;
  gitRemote(scope: TokenScope, url: string): Remote;
  /** A token that is not kept. */
  mintToken(scope: TokenScope): Promise<string>;
}
