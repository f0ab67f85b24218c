import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { parse } from "yaml";

import { ACTIONS_BOT } from "../../dist/stand-in/model.js";

export { ACTIONS_BOT };

/** The workflow file that a page tells people to add. */
export function documentedWorkflow(path = "docs/installing.md") {
  const page = readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
  return parse(/^( *)```yaml\n(.*?)^\1```/ms.exec(page)[2]);
}

/** As much of Actions' expression language as a job's `if` uses. Its operators are JavaScript's too. */
function holds(expression, github) {
  const contains = (text, part) => `${text ?? ""}`.toLowerCase().includes(part.toLowerCase());
  const code = expression.replace(/'[^']*'|\./g, (token) => (token === "." ? "?." : token));
  return Boolean(runInNewContext(code, { github, contains }));
}

/** GitHub Actions on a repository of the stand-in: which deliveries start a workflow's job, and with what. */
export class Workflow {
  #file;

  constructor(github, repository, directory, file = documentedWorkflow()) {
    Object.assign(this, { github, repository, directory });
    this.#file = file;
    const permissions = Object.entries(this.#file.permissions).map(([name, level]) => [name.replace("-", "_"), level]);
    this.permissions = Object.fromEntries(permissions);
    github.webhooks.held = [];
  }

  /** The events that have happened since the last call, and that start a runner. */
  takeEvents() {
    return this.github.webhooks.held
      .splice(0)
      .map(({ event, payload: { installation: _, ...payload } }) => ({
        name: event === "pull_request" ? "pull_request_target" : event,
        payload,
      }))
      .filter((event) => this.#starts(event) && this.#runsJob(event));
  }

  /** A run has its suite even if its job is skipped. */
  #runsJob({ name, payload }) {
    const head = payload.pull_request?.head.sha ?? payload.merge_group?.head_sha;
    if (head) this.repository.suites.push({ head, workflow: this.#file.name });
    const refName = payload.ref?.replace(/^refs\/\w+\//, "");
    return holds(this.#file.jobs.preview.if, { event_name: name, event: payload, ref_name: refName });
  }

  #starts({ name, payload }) {
    if (payload.sender.login === ACTIONS_BOT || !(name in this.#file.on)) return false;
    const { types, branches } = this.#file.on[name] ?? {};
    if (branches && !branches.some((branch) => payload.ref === `refs/heads/${branch}`)) return false;
    return types?.includes(payload.action) ?? true;
  }

  /** The variables of one run, with its token, its event's file and an empty summary. */
  prepare({ name, payload }) {
    const temp = mkdtempSync(join(this.directory, "run-"));
    const [eventPath, summaryPath] = [join(temp, "event.json"), join(temp, "summary.md")];
    writeFileSync(eventPath, JSON.stringify(payload));
    writeFileSync(summaryPath, "");
    return {
      GITHUB_TOKEN: this.github.addToken(this.repository, ACTIONS_BOT, this.permissions),
      GITHUB_API_URL: this.github.environment.GITHUB_API_URL,
      GITHUB_SERVER_URL: this.github.world.url,
      GITHUB_REPOSITORY: payload.repository.full_name,
      GITHUB_EVENT_NAME: name,
      GITHUB_EVENT_PATH: eventPath,
      GITHUB_STEP_SUMMARY: summaryPath,
      RUNNER_TEMP: temp,
    };
  }
}
