import { z } from "zod";
import { methodList } from "../../queue/job.js";

const STAMP_VERSION = "3";
/** Version 2 lacks `methods`. Version 1 also lacks `also` and `into`, and has a field `inputs` that is no longer needed. */
const READABLE_VERSIONS = ["1", "2", STAMP_VERSION];

/** As many other pull requests as always fit. */
export const MAX_ALSO = 9;

const stampSchema = z.object({
  of: z.enum(["pull", "group"]),
  /** Absent only for a merge group whose branch names no pull request. */
  pull: z.coerce.number().int().positive().optional(),
  /** The other pull requests that have this head, and so share the run. */
  also: z
    .string()
    .regex(/^\d+(\.\d+)*$/)
    .transform((text) => text.split(".").map(Number))
    .optional(),
  /** A fingerprint of the base branch's name. */
  into: z.string().optional(),
  /** The base commit. Absent when the preview failed before it was known. */
  base: z.string().optional(),
  /** A fingerprint of the verdict as shown. */
  digest: z.string(),
  /** A fingerprint of the fix as shown, where there was one. */
  fix: z.string().optional(),
  /** A fingerprint of the request that asked for this run, so that a repeat of it makes no second one. */
  trigger: z.string().optional(),
  /** The repository's merge methods as GitHub last named them, written by their initials. */
  methods: z
    .string()
    .regex(/^[msr]+$/)
    .transform((initials) => methodList.element.options.filter((method) => initials.includes(method[0])))
    .optional(),
});

/** What a check run was made from. It is kept in the run's `external_id`, which holds 255 bytes. */
export type Stamp = z.infer<typeof stampSchema>;

export function formatStamp(stamp: Stamp): string {
  const texts = { ...stamp, also: stamp.also?.join("."), methods: stamp.methods?.map((method) => method[0]).join("") };
  const fields = stampSchema.keyof().options.map((key): [string, string] => [key, String(texts[key] ?? "")]);
  return new URLSearchParams([["v", STAMP_VERSION], ...fields.filter(([, value]) => value !== "")]).toString();
}

/** Null for any other text or version. */
export function parseStamp(externalId: string | null | undefined): Stamp | null {
  const fields = Object.fromEntries(new URLSearchParams(externalId ?? ""));
  return (READABLE_VERSIONS.includes(fields.v) && stampSchema.safeParse(fields).data) || null;
}

/** Every pull request that a run speaks for, first the one whose verdict it shows. */
export function pullsOf(stamp: Stamp | null | undefined): number[] {
  return stamp?.of === "pull" && stamp.pull ? [stamp.pull, ...(stamp.also ?? [])] : [];
}
