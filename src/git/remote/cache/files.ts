import type { Stats } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";

/** Another process may remove any file of a cache at any moment. */
export function ifGone<T>(fallback: T): (error: NodeJS.ErrnoException) => T {
  return (error) => {
    if (error.code === "ENOENT" || error.code === "ENOTDIR") return fallback;
    throw error;
  };
}

export const namesIn = (directory: string): Promise<string[]> => readdir(directory).catch(ifGone([]));

export const statIfThere = (path: string): Promise<Stats | null> => stat(path).catch(ifGone(null));

export const removeAll = (path: string): Promise<void> => rm(path, { recursive: true, force: true, maxRetries: 3 });

/** Node gives a code, and git gives the system's words. */
export function isDiskFull(error: unknown): boolean {
  return error instanceof Error && /ENOSPC|EDQUOT|no space left|out of diskspace|quota exceeded/i.test(error.message);
}
