import { nullOn } from "./errors.js";
import type { RepositoryApi } from "./repository-api.js";

const LEVELS = ["write", "maintain", "admin"] as const;
export type AccessLevel = (typeof LEVELS)[number];

/** Asked of GitHub: a comment's `author_association` describes a relationship, not access. */
export async function hasAccess(api: RepositoryApi, login: string, needed: AccessLevel): Promise<boolean> {
  const request = api.octokit.rest.repos.getCollaboratorPermissionLevel({ ...api.where, username: login });
  const data = (await nullOn([404], request))?.data;
  if (data?.permission === "admin") return true;
  if (data?.permission !== "write") return false;
  const maintains = data.role_name === "maintain" || data.user?.permissions?.maintain;
  return LEVELS.indexOf(maintains ? "maintain" : "write") >= LEVELS.indexOf(needed);
}

/** What the installation's owner has granted beyond the default. */
export interface PushGrants {
  contents: boolean;
  workflows: boolean;
}

export async function pushGrants({ app, ref, caller }: RepositoryApi): Promise<PushGrants> {
  const { data } = await app.asApp(caller.signal).rest.apps.getInstallation({ installation_id: ref.installation });
  return { contents: data.permissions.contents === "write", workflows: data.permissions.workflows === "write" };
}

export async function isProtected(api: RepositoryApi, branch: string): Promise<boolean> {
  const response = await nullOn([404], api.octokit.rest.repos.getBranch({ ...api.where, branch }));
  return response?.data.protected ?? false;
}
