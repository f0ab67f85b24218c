// npm runs this before it packs the checkout, also when it installs from a git URL.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { prepareCheckout, root } from "./checkout.mjs";

// The compiler leaves the output of deleted sources behind, and it would be packed.
if (process.env.npm_command === "pack") rmSync(join(root, "dist"), { recursive: true, force: true });
prepareCheckout();
