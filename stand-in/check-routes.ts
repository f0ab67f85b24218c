import type { Annotation, CheckAction } from "../src/report/check-run.js";
import { ACTIONS_BOT, type CheckRun, type World } from "./model.js";
import { NOT_FOUND, ok, type Routes, refusal } from "./routing.js";
import { runView } from "./views.js";

interface RunRequest {
  name?: string;
  external_id?: string;
  actions?: CheckAction[];
  output?: { title?: string; summary?: string; annotations?: Annotation[] };
}

/** The first of the Checks API's limits that a request breaks. Sizes are in bytes, the stricter reading. */
export function brokenLimit({ name, external_id, actions = [], output }: RunRequest): string | undefined {
  const annotations = output?.annotations ?? [];
  const over = (text: string | undefined, bytes: number): boolean => Buffer.byteLength(text ?? "") > bytes;
  const limits = {
    "an output needs a title and a summary": output && !(output.title && output.summary),
    "the name, title or external id is over 255 bytes": [name, external_id, output?.title].some((text) =>
      over(text, 255),
    ),
    "the summary is over 65535 bytes": over(output?.summary, 65_535),
    "more than 50 annotations": annotations.length > 50,
    "an annotation is too long": annotations.some(({ title, message }) => over(title, 255) || over(message, 65_536)),
    "an annotation has no place": annotations.some(
      (each) => !each.path || each.start_line < 1 || each.end_line < each.start_line,
    ),
    "more than 3 actions": actions.length > 3,
    "an action is too long": actions.some(
      (each) => over(each.label, 20) || over(each.description, 40) || over(each.identifier, 20),
    ),
  };
  return Object.entries(limits).find(([, broken]) => broken)?.[0];
}

export function checkRoutes(world: World): Routes {
  return {
    "POST /repos/{owner}/{repo}/check-runs": {
      needs: "checks:write",
      async answer({ body, token }, repository) {
        const missing = (await repository.hasCommit(body.head_sha))
          ? undefined
          : `No commit found for ${body.head_sha}`;
        const problem = brokenLimit(body) ?? missing;
        if (problem) return refusal(422, problem);
        const byWorkflow = token?.login === ACTIONS_BOT;
        const run: CheckRun = {
          id: world.nextId(),
          name: body.name,
          head: body.head_sha,
          externalId: body.external_id ?? "",
          detailsUrl: byWorkflow ? null : (body.details_url ?? null),
          status: body.conclusion ? "completed" : (body.status ?? "queued"),
          conclusion: body.conclusion ?? null,
          completedAt: world.tick(),
          title: body.output?.title ?? "",
          summary: body.output?.summary ?? "",
          annotations: [...(body.output?.annotations ?? [])],
          actions: body.actions ?? [],
          // The commit's oldest suite, whichever workflow that belongs to.
          suite: byWorkflow ? repository.suites.find(({ head }) => head === body.head_sha) : undefined,
        };
        repository.runs.push(run);
        return ok(runView(world, repository, run), 201);
      },
    },
    "PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}": {
      needs: "checks:write",
      answer({ body, params }, repository) {
        const run = repository.runs.find(({ id }) => id === Number(params.check_run_id));
        if (!run) return NOT_FOUND;
        const problem = brokenLimit(body);
        if (problem) return refusal(422, problem);
        const { title = run.title, summary = run.summary, annotations = [] } = body.output ?? {};
        Object.assign(run, { title, summary, actions: body.actions ?? run.actions });
        run.annotations.push(...annotations);
        return ok(runView(world, repository, run));
      },
    },
    "GET /repos/{owner}/{repo}/commits/{ref}/check-runs": {
      needs: "checks:read",
      answer({ params, url }, repository) {
        const name = url.searchParams.get("check_name");
        const latest = repository.runs.findLast((run) => run.head === params.ref && run.name === (name ?? run.name));
        const runs = latest ? [runView(world, repository, latest)] : [];
        return ok({ total_count: runs.length, check_runs: runs });
      },
    },
  };
}
