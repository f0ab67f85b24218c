import { nullOn } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import type { Pull } from "../repository/pulls.js";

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

/** Whoever owns a fork may have the check's fix pushed to it. They could push the same commit themselves. */
export const ownsBranch = ({ forkOwner }: Pick<Pull, "forkOwner">, login: string): boolean => forkOwner === login;
