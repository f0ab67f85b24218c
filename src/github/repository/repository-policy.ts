import type { RestEndpointMethodTypes } from "@octokit/rest";
import { ensure } from "../../engine/collections.js";
import type { Fix } from "../../engine/report.js";
import { methodList } from "../../queue/job.js";
import type { MergeMethod } from "../../settings/settings.js";
import type { PushGrants } from "../client/access.js";
import { nullOn } from "../client/errors.js";
import type { RepositoryApi } from "../client/repository-api.js";
import type { Pull } from "./pulls.js";

type Rule = RestEndpointMethodTypes["repos"]["getBranchRules"]["response"]["data"][number];
/** The branches whose rules can bind a pull request. */
type Branches = Pick<Pull, "headBranch" | "baseBranch" | "forkOwner" | "stackBase">;

/** These stop any new commit that is pushed straight to a branch. Rules about its content are left to GitHub. */
const STOPS_EVERY_PUSH: readonly string[] = [
  "update",
  "pull_request",
  "merge_queue",
  "required_status_checks",
  "required_deployments",
  "workflows",
  "code_scanning",
];

function ruleAllows(rule: Rule, method: MergeMethod): boolean {
  if (rule.type === "required_linear_history") return method !== "merge";
  if (rule.type === "merge_queue") return (rule.parameters?.merge_method.toLowerCase() ?? method) === method;
  return rule.type !== "pull_request" || (rule.parameters?.allowed_merge_methods?.includes(method) ?? true);
}

/** What a repository allows. One job asks each question of GitHub at most once. */
export class RepositoryPolicy {
  #grants: Promise<PushGrants> | undefined;
  readonly #rules = new Map<string, Promise<Rule[]>>();

  constructor(private readonly api: RepositoryApi) {}

  grants(): Promise<PushGrants> {
    const { app, ref, caller } = this.api;
    this.#grants ??= app.pushGrants(ref.installation, caller.signal);
    return this.#grants;
  }

  /** Those of the repository's `known` methods that one branch's rules allow. Undefined where neither says. */
  async mergeMethodsInto(branch: string, known: MergeMethod[] | undefined): Promise<MergeMethod[] | undefined> {
    const rules = await this.#rulesOf(branch);
    const methods = (known ?? methodList.element.options).filter((method) =>
      rules.every((rule) => ruleAllows(rule, method)),
    );
    // Rules that leave merge commits alone say nothing of whether the other methods are turned on.
    return methods.length > 0 && (known || !methods.includes("merge")) ? methods : known;
  }

  /** Asked before a push, because the app may be allowed to bypass what binds the person asking. */
  async stopsPush({ headBranch: branch, forkOwner }: Branches, kind: Fix["kind"]): Promise<boolean> {
    // A fork has rules of its own, which the app can neither read nor bypass.
    if (forkOwner !== undefined) return false;
    const stops = ({ type }: Rule): boolean =>
      STOPS_EVERY_PUSH.includes(type) || (type === "required_linear_history" && kind === "merge");
    return (await this.#rulesOf(branch)).some(stops) || this.#hasClassicProtection(branch);
  }

  /** "perhaps": the base has classic protection, whose details only an administrator can read. */
  async needsSignature({ headBranch, baseBranch, forkOwner, stackBase }: Branches): Promise<"yes" | "no" | "perhaps"> {
    const base = stackBase ?? baseBranch;
    const rules = await Promise.all([forkOwner === undefined ? this.#rulesOf(headBranch) : [], this.#rulesOf(base)]);
    if (rules.flat().some(({ type }) => type === "required_signatures")) return "yes";
    return (await this.#hasClassicProtection(base)) ? "perhaps" : "no";
  }

  #rulesOf(branch: string): Promise<Rule[]> {
    const { octokit, where } = this.api;
    // A plan or a server without rulesets refuses the question.
    return ensure(this.#rules, branch, async () => {
      const request = octokit.paginate(octokit.rest.repos.getBranchRules, { ...where, branch, per_page: 100 });
      return (await nullOn([403, 404], request)) ?? [];
    });
  }

  async #hasClassicProtection(branch: string): Promise<boolean> {
    const { octokit, where } = this.api;
    const data = (await nullOn([404], octokit.rest.repos.getBranch({ ...where, branch })))?.data;
    // Any ruleset sets `protected` too.
    return Boolean(data?.protected) && (data?.protection?.enabled ?? (await this.#rulesOf(branch)).length === 0);
  }
}
