import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { scratchDirectory } from "../support/repository.js";
import { runCli } from "../support/run-cli.js";
import { Workflow } from "../support/workflow.mjs";
import { WRITABLE } from "./harness.js";

const QUICK = { RETRY_SECONDS: "0.01", NEW_TOKEN_SECONDS: "0" };

/** Adds the documented workflow, or `file`, to a repository. From then on the app hears of nothing. */
export function addWorkflow(app, repository, file = undefined) {
  const cwd = scratchDirectory();
  const workflow = new Workflow(app.github, repository, cwd, file);
  const run = async (event, variables = {}) => {
    const env = { ...workflow.prepare(event), ...QUICK, ...variables };
    const result = await runCli(["action"], { cwd, env });
    expect(result.stdout + result.stderr).not.toContain(env.GITHUB_TOKEN);
    expect(readdirSync(env.RUNNER_TEMP).toSorted()).toEqual(["event.json", "summary.md"]);
    return { ...result, summary: readFileSync(env.GITHUB_STEP_SUMMARY, "utf8") };
  };
  /** Waits for an act, and runs the workflow for the one event that it causes. */
  const attempt = async (act, variables = {}) => {
    await act;
    const events = workflow.takeEvents();
    expect(events).toHaveLength(1);
    return run(events[0], variables);
  };
  const after = async (act, variables = {}) => {
    const result = await attempt(act, variables);
    expect(result).toMatchObject({ status: 0, stderr: "" });
    return result;
  };
  return { repository, workflow, cwd, run, attempt, after };
}

/** A repository made from a sketch, with the workflow. */
export async function withWorkflow(app, sketch, { file = undefined, ...options } = {}) {
  return addWorkflow(app, await app.repository(sketch, options), file);
}

/** `adopt` puts a repository behind the door, and returns a function that waits for an act and all that follows from it. */
function door(name, adopt) {
  async function open(app, sketch, options = {}) {
    const repository = await app.repository(sketch, { ...WRITABLE, ...options });
    return { repository, after: adopt(app, repository) };
  }
  return { door: name, adopt, open };
}

/** The two ways in, for a test that holds for both. */
export const DOORS = [
  door("the app", (app) => (act) => app.after(act)),
  door("the workflow", (app, repository) => {
    const { workflow, run } = addWorkflow(app, repository);
    return async (act) => {
      const result = await act;
      for (const event of workflow.takeEvents()) expect(await run(event)).toMatchObject({ status: 0, stderr: "" });
      return result;
    };
  }),
];
