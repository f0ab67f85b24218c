// `node test/app/released/record.mjs CHECKOUT > FILE`: runs the release that is built in CHECKOUT against its own
// stand-in, and prints all that it stored on GitHub and in Redis.
import { execFile, execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { Redis } from "ioredis";

const checkout = resolve(process.argv[2]);
const released = (path) => import(pathToFileURL(join(checkout, path)));
const { CLI, Deployment } = await released("test/support/deployment.mjs");
const { gitEnv } = await released("test/support/sketch.mjs");
const isFirst = !existsSync(join(checkout, "action.yml"));
const { git } = await released(`dist/${isFirst ? "src/demo/" : ""}stand-in/git-commands.js`);
const { parseSettings } = await released("dist/src/settings/settings.js");
const sketch = JSON.parse(readFileSync(join(checkout, "test/cases/identical-files-crossed.json"), "utf8"));

const SETTINGS = `ignore: ["vendor/**"]
hints:
  - old/ -> new/
  - deleted legacy.txt
failOn: warning
failOnError: true
hintPermission: write
directoryRenames: conflict
`;

/** What the second release added: memos, shared heads, and replies of every kind. `after` waits for an act. */
async function recordLater({ directory }, repository, after) {
  repository.mergeMethods = ["merge"];
  await repository.commit("main", sketch.ancestor);
  for (const branch of ["talked", "rebased", "shared", "queued", "forked"])
    await repository.commit(branch, sketch.head[0], { from: "main", message: branch });
  await repository.commit("release", { version: "1\n" }, { from: "main" });
  await repository.commit("move", sketch.base[0], { from: "main" });
  const open = (branch, options) => after(repository.openPull(branch, options));
  const [move, queued] = [await open("move"), await open("queued")];
  const moved = await after(repository.enqueue(move));
  await after(repository.enqueue(queued, moved));
  await after(repository.comment(queued, "/rename-hint accept"));
  move.state = "closed";
  await git(repository.directory, "update-ref", "refs/heads/main", moved);
  await after(repository.notice("writer").then(() => repository.announcePull("closed", move)));

  const talked = await open("talked");
  for (const body of ["accept\nkeep no/such/file", "aply", "list\nhelp"])
    await after(repository.comment(talked, `/rename-hint ${body}`));
  await after(repository.comment(talked, "/rename-hint iris/tool.cfg -> src/dune/tool.cfg", "stranger"));
  await after(repository.comment(await open("forked", { fork: true }), "/rename-hint apply"));
  await after(repository.comment(queued, "/rename-hint apply"));

  await git(repository.directory, "branch", "backport", "shared");
  await repository.notice("writer");
  await open("shared");
  await open("backport", { base: "release" });

  const rebased = await open("rebased");
  const clone = join(directory, `clone-${repository.id}`);
  await git(directory, "clone", "-q", "-b", "rebased", repository.directory, clone);
  await git(clone, "push", "-q", "origin", "HEAD:refs/replaced/rebased");
  await git(clone, "rebase", "-q", "origin/main");
  await git(clone, "push", "-q", "--force");
  await after(repository.notice("writer"));
  await after(repository.deleteComment(repository.replies(rebased)[0]));
  const { id, installation, pulls, comments, runs } = repository;
  const history = `${await git(repository.directory, "fast-export", "--all")}\n`;
  return structuredClone({ installation: installation.id, repository: id, history, pulls, comments, runs });
}

async function recordWorkflow(deployment) {
  const { github, directory } = deployment;
  const { Workflow } = await released("test/support/workflow.mjs");
  const repository = await github.addRepository(github.addInstallation("workflow"), "project");
  const workflow = new Workflow(github, repository, directory);
  const stored = await recordLater(deployment, repository, async (act) => {
    const result = await act;
    for (const event of workflow.takeEvents()) {
      const env = { PATH: process.env.PATH, RETRY_SECONDS: "0.05", ...workflow.prepare(event) };
      await promisify(execFile)(process.execPath, [CLI, "action"], { env });
    }
    return result;
  });
  github.webhooks.held = null;
  return stored;
}

const jobs = new Map();
let monitor;
const deployment = await Deployment.start({
  redis: true,
  env: { BASE_DELAY_SECONDS: "0.01" },
  async prepare({ redis }) {
    const client = new Redis(redis.url);
    monitor = await client.monitor();
    client.disconnect();
    monitor.on("monitor", (_time, args) => {
      for (const text of args.filter((each) => /^\{"v":\d,"delivery"/.test(each))) {
        const { task } = JSON.parse(text);
        const fields = ["newHead", "closed", "rebases"].filter((field) => field in task);
        jobs.set([task.kind, ...fields].join(" "), text);
      }
    });
  },
});

try {
  const { github } = deployment;
  const after = async (act) => {
    const result = await act;
    await deployment.settled();
    return result;
  };
  const later = {};
  if (!isFirst) {
    const installation = github.addInstallation("app", { contents: "write" });
    later.app = await recordLater(deployment, await github.addRepository(installation, "project"), after);
    later.workflow = await recordWorkflow(deployment);
  }
  const installation = github.addInstallation("released", { contents: "write" });
  const repository = await github.addRepository(installation, "project");
  await repository.commit("main", { ...sketch.ancestor, ".github/merge-preview.yml": SETTINGS });
  const branches = ["button", "accepted", "fixed", "confirmed"];
  for (const branch of branches) await repository.commit(branch, sketch.head[0], { from: "main", message: branch });
  await repository.commit("main", sketch.base[0]);

  // The command confirms git's pick. Only the trailer of its commit says so.
  const clone = join(deployment.directory, "clone");
  await git(deployment.directory, "clone", "-q", "-b", "confirmed", repository.directory, clone);
  const hint = "iris/tool.cfg -> src/dune/tool.cfg";
  execFileSync(process.execPath, [CLI, "merge", "origin/main", "--hint", hint], { cwd: clone, env: gitEnv });
  await git(clone, "push", "-q");
  await repository.notice("writer");

  const pulls = {};
  for (const branch of branches) pulls[branch] = await after(repository.openPull(branch));
  const comment = "/rename-hint accept\n/rename-hint iris/main.txt -> src/iris/main.txt\nkeep no/such/file";
  await after(repository.comment(pulls.accepted, comment));
  await after(repository.press(repository.check(pulls.fixed)));
  await after(repository.rerun(repository.check(pulls.fixed)));
  await after(repository.enqueue(pulls.fixed));
  await after(github.setInstalled(installation, true));
  const { id, comments, runs } = repository;
  const history = await git(repository.directory, "fast-export", "main", ...branches);
  // This press waits in the queue when the new version takes over.
  await deployment.workers[0].stop();
  await repository.press(repository.check(pulls.button));
  await github.setInstalled(installation, false);
  while (!jobs.has("forget")) await new Promise((done) => setTimeout(done, 10));

  const settings = parseSettings(Buffer.from(SETTINGS)).settings;
  const stored = { installation: installation.id, repository: id, history: `${history}\n`, settings };
  console.log(
    JSON.stringify({ ...stored, ...later, pulls: repository.pulls, comments, runs, jobs: Object.fromEntries(jobs) }),
  );
} finally {
  monitor.disconnect();
  await deployment.close();
}
