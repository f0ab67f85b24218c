import { type LocalRepository, openLocalRepository } from "../local-repository.js";
import type { Checkout } from "./checkout.js";

/** The checkout that a command works in, and its objects. */
export interface Workplace {
  checkout: Checkout;
  repository: LocalRepository;
}

export async function workIn<Value>(
  opening: Checkout | Promise<Checkout>,
  work: (workplace: Workplace) => Promise<Value>,
): Promise<Value> {
  const checkout = await opening;
  const repository = await openLocalRepository(checkout.root);
  try {
    return await work({ checkout, repository });
  } finally {
    await repository.close();
  }
}
