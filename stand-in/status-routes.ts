import type { CommitStatus } from "./model.js";
import { ok, page, type Routes, refusal } from "./routing.js";

const MAX_DESCRIPTION_CHARACTERS = 140;

const statusView = ({ context, state, description, targetUrl }: CommitStatus): object => ({
  context,
  state,
  description,
  target_url: targetUrl,
});

export function statusRoutes(): Routes {
  return {
    "POST /repos/{owner}/{repo}/statuses/{sha}": {
      needs: "statuses:write",
      async answer({ params: { sha: head }, body }, repository) {
        const { context = "default", state, description = null, target_url: targetUrl = null } = body;
        if (!(await repository.hasCommit(head))) return refusal(422, `No commit found for SHA: ${head}`);
        if (/[\u{10000}-\u{10ffff}]/u.test(description))
          return refusal(422, "description doesn't accept 4-byte Unicode");
        if (description?.length > MAX_DESCRIPTION_CHARACTERS) return refusal(422, "description is too long");
        const status = { head, context, state, description, targetUrl };
        repository.statuses.push(status);
        return ok(statusView(status), 201);
      },
    },
    "GET /repos/{owner}/{repo}/commits/{ref}/status": {
      needs: "statuses:read",
      answer(call, { statuses }) {
        const onCommit = statuses.filter(({ head }) => head === call.params.ref);
        const newest = [...new Map(onCommit.map((status) => [status.context, status])).values()];
        return page(call, newest, (items) => ({ total_count: newest.length, statuses: items.map(statusView) }));
      },
    },
  };
}
