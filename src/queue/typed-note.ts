import type { z } from "zod";
import type { Notes } from "./backend.js";

export interface TypedNote<Value> {
  /** Null if it is absent or has another shape. */
  read(notes: Notes, id: string | number): Promise<Value | null>;
  write(notes: Notes, id: string | number, value: Value, options?: { ifAbsent: boolean }): Promise<void>;
  delete(notes: Notes, id: string | number): Promise<void>;
}

/** A kind of note. `name` ends in the format's version, so that two releases never misread each other. */
export function typedNote<Value>(
  name: `${string}.v${number}`,
  schema: z.ZodType<Value>,
  ttlMs: number,
): TypedNote<Value> {
  return {
    async read(notes, id) {
      return parseJson(schema, (await notes.get(`${name}:${id}`)) ?? "");
    },
    write: (notes, id, value, options) => notes.set(`${name}:${id}`, JSON.stringify(value), { ttlMs, ...options }),
    delete: (notes, id) => notes.delete(`${name}:${id}`),
  };
}

/** Null unless `text` is JSON of this shape. */
export function parseJson<Value>(schema: z.ZodType<Value>, text: string): Value | null {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return null;
  }
}
