/** GitHub takes no more requests from this installation, or from the app, for now. */
export class RateLimited extends Error {
  override readonly name = "RateLimited";

  constructor(readonly until: number) {
    super(`GitHub's rate limit holds until ${new Date(until).toISOString()}`);
  }
}

/** GitHub gives no token: the app was uninstalled or suspended, or has lost the repository or a permission. */
export class AccessLost extends Error {
  override readonly name = "AccessLost";
}

/** The repository is of a kind that cannot be previewed, however often it is tried. */
export class Unsupported extends Error {
  override readonly name = "Unsupported";
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof Error && "status" in error && statuses.includes(error.status as number);
}

/** Resolves to null if GitHub answers with one of these statuses. */
export function nullOn<T>(statuses: number[], request: Promise<T>): Promise<T | null> {
  return request.catch((error) => {
    if (hasStatus(error, ...statuses)) return null;
    throw error;
  });
}
