import { existsSync } from "node:fs";
import { git } from "./git-commands.js";
import { CONTRIBUTOR, type PullRequest, type RepositoryState } from "./model.js";

export const forkPath = ({ installation, name }: RepositoryState): string =>
  `/${CONTRIBUTOR}/${installation.owner}-${name}.git`;

export const forkDirectory = ({ directory }: RepositoryState): string => `${directory}.fork`;

const openFromFork = ({ pulls }: RepositoryState): PullRequest[] =>
  pulls.filter(({ fork, state }) => fork && state === "open");

export const forkAllowsEdits = (repository: RepositoryState): boolean =>
  openFromFork(repository).some(({ editable }) => editable);

/**
 * Lets `use` work on the repository's fork, whose branches are the heads of its pull requests.
 * It shares no objects with the repository, and checks each pack strictly.
 */
export async function withFork(repository: RepositoryState, use: (directory: string) => Promise<void>): Promise<void> {
  const directory = forkDirectory(repository);
  if (!existsSync(directory)) {
    await git(repository.directory, "init", "--quiet", "--bare", "--template=", directory);
    await git(directory, "config", "receive.fsckObjects", "true");
    await git(directory, "config", "receive.unpackLimit", "1");
  }
  const refs = openFromFork(repository).map(({ number, branch }) => [
    `refs/pull/${number}/head`,
    `refs/heads/${branch}`,
  ]);
  for (const [there, here] of refs) await git(directory, "fetch", "--quiet", repository.directory, `+${there}:${here}`);
  await use(directory);
  for (const [there, here] of refs) await git(repository.directory, "fetch", "--quiet", directory, `+${here}:${there}`);
}
