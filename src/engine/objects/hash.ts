import { createHash, hash } from "node:crypto";
import type { ObjectId, ObjectType } from "./store.js";

export type HashAlgorithm = "sha1" | "sha256";

const SMALL_OBJECT = 512;

export function algorithmOf(id: ObjectId): HashAlgorithm {
  return id.length === 64 ? "sha256" : "sha1";
}

export function hashObject(algorithm: HashAlgorithm, type: ObjectType, data: Buffer): ObjectId {
  const header = `${type} ${data.length}\0`;
  // Only for a small object is a copy cheaper than a hasher.
  if (data.length < SMALL_OBJECT) return hash(algorithm, Buffer.concat([Buffer.from(header), data]));
  return createHash(algorithm).update(header).update(data).digest("hex");
}
