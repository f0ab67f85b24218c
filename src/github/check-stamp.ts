import { z } from "zod";

const STAMP_VERSION = "1";

const stampSchema = z.object({
  of: z.enum(["pull", "group"]),
  /** Absent only for a merge group whose branch names no pull request. */
  pull: z.coerce.number().int().positive().optional(),
  /** The base commit. Absent when the preview failed before it was known. */
  base: z.string().optional(),
  /** A fingerprint of the hints, the settings and the base branch's name. */
  inputs: z.string(),
  /** A fingerprint of the verdict as shown. */
  digest: z.string(),
  /** A fingerprint of the fix as shown, where there was one. */
  fix: z.string().optional(),
  /** A fingerprint of the request that asked for this run, so that a repeat of it makes no second one. */
  trigger: z.string().optional(),
});

/** What a check run was made from. It is kept in the run's `external_id`, which holds 255 bytes. */
export type Stamp = z.infer<typeof stampSchema>;

export function formatStamp(stamp: Stamp): string {
  const fields = stampSchema.keyof().options.flatMap((key) => (stamp[key] ? [[key, String(stamp[key])]] : []));
  return new URLSearchParams([["v", STAMP_VERSION], ...fields] as [string, string][]).toString();
}

/** Null for any other text or version. */
export function parseStamp(externalId: string | null | undefined): Stamp | null {
  const fields = Object.fromEntries(new URLSearchParams(externalId ?? ""));
  return (fields.v === STAMP_VERSION && stampSchema.safeParse(fields).data) || null;
}
