// `npm run demo`: installs what is missing, builds, and runs the demo.
import { prepareCheckout, run } from "./checkout.mjs";

prepareCheckout();
run(process.execPath, ["dist/src/cli/main.js", "demo", ...process.argv.slice(2)]);
