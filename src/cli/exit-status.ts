export const EXIT = {
  fine: 0,
  /** A failure-level finding, or a conflict. */
  trouble: 1,
  couldNotRun: 2,
} as const;
