/** The ways in which releases of git are known to merge differently. */
export interface GitRules {
  /** Since 2.43.2, similarity counts a last line that has no newline. */
  countsLastSpan: boolean;
  /** Since 2.51.1, a file does not follow its directory onto a path that another file had in the ancestor. */
  ancestorBlocksFollowing: boolean;
  /** Since 2.54, a hunk that has slid is diffed again, in case it now holds lines that both files share. */
  rediffsSlidHunks: boolean;
}

export const CURRENT_RULES: Readonly<GitRules> = {
  countsLastSpan: true,
  ancestorBlocksFollowing: true,
  rediffsSlidHunks: true,
};

export function isAtLeast(version: string, release: readonly number[]): boolean {
  const numbers = version.split(".").map((part) => Number.parseInt(part, 10) || 0);
  const differing = release.findIndex((number, at) => number !== (numbers[at] ?? 0));
  return differing < 0 || numbers[differing] > release[differing];
}

/** The rules of a release, such as "2.39.5". */
export function rulesOfGit(version: string): GitRules {
  const since = (release: readonly number[]): boolean => isAtLeast(version, release);
  return {
    countsLastSpan: since([2, 43, 2]),
    ancestorBlocksFollowing: since([2, 51, 1]),
    rediffsSlidHunks: since([2, 54]),
  };
}
