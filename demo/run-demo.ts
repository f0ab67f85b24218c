import { rmSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { hasUsableGit } from "../src/git/has-git.js";
import { WEBHOOK_PATH } from "../src/github/events/webhook-path.js";
import { AppProcess, settled } from "../stand-in/app-process.js";
import { git } from "../stand-in/git-commands.js";
import type { CheckRun } from "../stand-in/model.js";
import { StandIn } from "../stand-in/stand-in.js";
import { STORY } from "./story.js";

type Print = (text: string) => void;

const indent = (text: string): string => text.replace(/^(?=.)/gm, "    ");

function checkText(
  { name, conclusion, title, summary, annotations, actions }: CheckRun,
  { full }: { full: boolean },
): string {
  const lines = [`${name}: ${conclusion?.toUpperCase()}. ${title}`];
  if (full) lines.push("", summary, "");
  for (const { path, start_line, annotation_level, message } of annotations) {
    lines.push(`Annotation at ${path}:${start_line} (${annotation_level}): ${message.split("\n")[0]}`);
  }
  for (const { label } of actions) lines.push(`Button: [${label}]`);
  return indent(lines.join("\n"));
}

async function tellStory(github: StandIn, app: AppProcess, print: Print): Promise<void> {
  const repository = await github.addRepository(github.addInstallation("demo", { contents: "write" }), "projects");
  await repository.commit("main", STORY.ancestor, { message: "Add two projects" });
  await repository.commit("feature", STORY.head, {
    from: "main",
    message: "Raise a timeout, round the tax, and add two scripts",
  });
  await repository.commit("main", STORY.base, {
    message: "Move the projects and scripts, split the prices, and rename a package",
  });

  print("1. On main, dune/ and iris/ moved under src/, scripts/ became tools/, lib/prices.js was split in three,");
  print("   and the package bills was renamed billing. A pull request edits iris/tool.cfg and lib/prices.js, and adds");
  print("   scripts/deploy.sh, and refund.py, which imports bills. It gets this check:\n");
  const pull = await repository.openPull("feature");
  await settled(app, github);
  print(checkText(repository.check(pull), { full: true }));

  print(`\n2. Someone with write access comments:\n\n${indent(STORY.hint)}\n`);
  const comment = await repository.comment(pull, STORY.hint);
  await settled(app, github);
  print(
    `   The app reacts with ${comment.reactions.map(({ content }) => content)}. The check still fails, because GitHub's merge button ignores hints:\n`,
  );
  print(checkText(repository.check(pull), { full: false }));

  print("\n3. They press the button. The app pushes one merge commit to the branch:\n");
  await repository.press(repository.check(pull));
  await settled(app, github);
  print(`${indent(await git(repository.directory, "log", "-1", "--format=%B", pull.head))}\n`);
  const last = repository.check(pull);
  print(checkText(last, { full: false }));
  if (last.conclusion !== "success") throw new Error("the fix did not turn the check green");

  print(
    "\n4. The edits and the new files are where they were meant to be, and refund.py imports billing. Merging the pull request changes:\n",
  );
  print(indent(await git(repository.directory, "diff", "--name-status", "main...feature")));
  print(`\n${indent(await git(repository.directory, "show", "feature:refund.py"))}`);
}

/** Runs the real app beside a stand-in for GitHub. `script` is the command line's entry. */
export async function runDemo(script: string, print: Print): Promise<void> {
  if (!(await hasUsableGit())) throw new Error("the demo needs git 2.36 or later on PATH");
  const directory = await mkdtemp(join(tmpdir(), "merge-preview-demo-"));
  const github = await StandIn.start(join(directory, "github"));
  let app: AppProcess | undefined;
  // However the demo ends, it leaves no server running and no files.
  process.once("exit", () => {
    app?.child.kill("SIGKILL");
    rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ["SIGINT", "SIGTERM"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  try {
    const env = { ...github.environment, CACHE_DIR: join(directory, "cache"), BASE_DELAY_SECONDS: "0.05" };
    app = new AppProcess({ script, args: ["serve"], directory, env });
    await app.started;
    github.webhooks.url = app.url + WEBHOOK_PATH;
    print(`The app is running at ${app.url}, and a stand-in for GitHub at ${github.world.url}.\n`);
    await settled(app, github);
    await tellStory(github, app, print);
  } catch (error) {
    const trouble = app?.logs.filter(({ level }) => level !== "info").map((line) => JSON.stringify(line)) ?? [];
    throw new Error([(error as Error).message, ...trouble.slice(0, 5)].join("\n"));
  } finally {
    await app?.stop();
    await github.close();
  }
}
