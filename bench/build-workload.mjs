// usage: node bench/build-workload.mjs typical|bulk-move|imports|ties|matrix|split DIRECTORY [SCALE]
import { buildRepository } from "../test/support/sketch.mjs";
import { workload } from "./workloads.mjs";

const [name, directory, scale = 1] = process.argv.slice(2);
buildRepository(workload(name, Number(scale)), directory);
