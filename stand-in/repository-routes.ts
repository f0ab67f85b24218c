import { readPath } from "./git-commands.js";
import { gitDataRoutes } from "./git-data-routes.js";
import { allows, CONTRIBUTOR, type World } from "./model.js";
import { NOT_FOUND, ok, page, type Routes } from "./routing.js";
import { mergeSettingsView, pullView, repositoryView, userView } from "./views.js";

const COARSE_PERMISSION = { read: "read", triage: "read", write: "write", maintain: "write", admin: "admin" };

export function repositoryRoutes(world: World): Routes {
  return {
    ...gitDataRoutes(),
    "GET /repos/{owner}/{repo}": {
      needs: "metadata:read",
      answer({ token }, repository) {
        const mayKnow = allows(token?.permissions ?? {}, "contents", "write");
        return ok({ ...repositoryView(world, repository), ...(mayKnow && mergeSettingsView(repository)) });
      },
    },
    "GET /repos/{owner}/{repo}/pulls": {
      needs: "pull_requests:read",
      answer(call, repository) {
        const [state, base] = [call.url.searchParams.get("state") ?? "open", call.url.searchParams.get("base")];
        const head = call.url.searchParams.get("head");
        const pulls = repository.pulls
          .filter((pull) => pull.state === state && pull.base === (base ?? pull.base))
          .filter(({ fork, branch }) => !head || head === `${fork ? CONTRIBUTOR : call.params.owner}:${branch}`);
        return page(call, pulls.reverse(), (items) => items.map((pull) => pullView(world, repository, pull)));
      },
    },
    "GET /repos/{owner}/{repo}/pulls/{pull_number}": {
      needs: "pull_requests:read",
      answer({ params }, repository) {
        const pull = repository.pulls.find(({ number }) => number === Number(params.pull_number));
        if (!pull) return NOT_FOUND;
        // The list does not have these fields.
        const details = { maintainer_can_modify: pull.editable ?? false, additions: 0, deletions: 0, ...pull.lines };
        return ok({ ...pullView(world, repository, pull), ...details });
      },
    },
    "GET /repos/{owner}/{repo}/collaborators/{username}/permission": {
      needs: "metadata:read",
      answer({ params }, { roles }) {
        const role = roles.get(params.username) ?? "read";
        return ok({ permission: COARSE_PERMISSION[role], role_name: role, user: userView(params.username) });
      },
    },
    "GET /repos/{owner}/{repo}/branches/{branch}": {
      needs: "contents:read",
      answer({ params: { branch } }, { protectedBranches, rules }) {
        const enabled = protectedBranches.has(branch);
        return ok({ name: branch, protected: enabled || rules.has(branch), protection: { enabled } });
      },
    },
    "GET /repos/{owner}/{repo}/rules/branches/{branch}": {
      needs: "metadata:read",
      answer: (call, { rules }) => page(call, rules.get(call.params.branch) ?? [], (items) => items),
    },
    "GET /repos/{owner}/{repo}/contents/{path}": {
      needs: "contents:read",
      async answer({ params, url }, { directory, defaultBranch }) {
        const found = await readPath(directory, url.searchParams.get("ref") ?? defaultBranch, params.path);
        if (!found) return NOT_FOUND;
        if (found.type !== "blob") return ok([]);
        // GitHub breaks the lines of its base64.
        return ok({
          type: "file",
          encoding: "base64",
          content: found.data.toString("base64").replace(/.{60}/g, "$&\n"),
        });
      },
    },
  };
}
