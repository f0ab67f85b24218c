import type { ObjectId } from "../../engine/objects/store.js";
import type { RenderedCheck } from "../../report/check-run.js";
import { nullOn } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import { formatStamp, parseStamp, type Stamp } from "./check-stamp.js";

const CHECK_NAME = "Merge preview";
const ANNOTATIONS_PER_REQUEST = 50;

export interface CheckRun {
  id: number;
  /** The run's own page. */
  url: string | undefined;
  head: ObjectId;
  stamp: Stamp | null;
  conclusion: string | null;
  completedAt: number;
  title: string;
  summary: string;
  detailsUrl: string | undefined;
  annotations: number;
}

type RunName = Pick<CheckRun, "id" | "url">;

export type CheckOutput = Omit<RenderedCheck, "digest">;

export interface NewRun {
  head: ObjectId;
  stamp: Stamp;
  check: CheckOutput;
  /** Without it, the run's link leads to the app's homepage. */
  detailsUrl: string | undefined;
}

/** The app's newest run on a commit: the one that GitHub shows. */
export async function latestRun(api: RepositoryApi, head: ObjectId): Promise<CheckRun | null> {
  const query = { ...api.where, ref: head, check_name: CHECK_NAME, app_id: api.app.id };
  const [run] = (await api.octokit.rest.checks.listForRef(query)).data.check_runs
    // Without an app's id the list is of everyone's runs, and a workflow's job may bear the same name.
    .filter(({ external_id }) => api.app.id !== undefined || parseStamp(external_id))
    .sort((a, b) => b.id - a.id);
  if (!run) return null;
  return {
    id: run.id,
    url: run.html_url ?? undefined,
    head,
    stamp: parseStamp(run.external_id),
    conclusion: run.conclusion,
    completedAt: Date.parse(run.completed_at ?? ""),
    title: run.output.title ?? "",
    summary: run.output.summary ?? "",
    detailsUrl: run.details_url ?? undefined,
    annotations: run.output.annotations_count,
  };
}

function serves({ stamp: shown }: CheckRun, wanted: Stamp): boolean {
  if (wanted.trigger && wanted.trigger !== shown?.trigger) return false;
  if (String(wanted.methods) !== String(shown?.methods)) return false;
  return shown?.of === wanted.of && shown.pull === wanted.pull && shown.digest === wanted.digest;
}

/** A run is born complete, so none is ever left in progress. */
async function createRun(api: RepositoryApi, { head, stamp, check, detailsUrl }: NewRun): Promise<RunName> {
  const { conclusion, title, summary, actions, annotations } = check;
  const { data } = await api.octokit.rest.checks.create({
    ...api.where,
    name: CHECK_NAME,
    head_sha: head,
    external_id: formatStamp(stamp),
    details_url: detailsUrl,
    status: "completed",
    conclusion,
    actions,
    output: { title, summary, annotations: annotations.slice(0, ANNOTATIONS_PER_REQUEST) },
  });
  return { id: data.id, url: data.html_url ?? undefined };
}

/** Annotations can only be added, so this goes on from the number that the run already has. */
async function addAnnotations(api: RepositoryApi, run: number, check: CheckOutput, from: number): Promise<void> {
  const { title, summary, actions } = check;
  for (let at = from; at < check.annotations.length; at += ANNOTATIONS_PER_REQUEST) {
    const output = { title, summary, annotations: check.annotations.slice(at, at + ANNOTATIONS_PER_REQUEST) };
    const request = api.octokit.rest.checks.update({ ...api.where, check_run_id: run, actions, output });
    if (!(await nullOn([422], request))) return;
  }
}

/** Changes a run's words, and nothing else: its annotations stay. */
export async function rewordRun(
  api: RepositoryApi,
  run: number,
  { title, summary, actions }: Pick<CheckOutput, "title" | "summary" | "actions">,
): Promise<void> {
  await api.octokit.rest.checks.update({ ...api.where, check_run_id: run, actions, output: { title, summary } });
}

/** Makes `wanted` the run that is shown, given the `latest` one on its commit, and resolves to that run. */
export async function ensureCheck(api: RepositoryApi, wanted: NewRun, latest: CheckRun | null): Promise<RunName> {
  const { stamp, check } = wanted;
  if (latest && serves(latest, stamp)) {
    await addAnnotations(api, latest.id, check, latest.annotations);
    return latest;
  }
  const run = await (check.annotations.length > 0 ? nullOn([422], createRun(api, wanted)) : null);
  // The summary repeats every finding, so an annotation that GitHub rejects need not cost the verdict.
  if (!run) return createRun(api, { ...wanted, check: { ...check, annotations: [] } });
  await addAnnotations(api, run.id, check, ANNOTATIONS_PER_REQUEST);
  return run;
}
