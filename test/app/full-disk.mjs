// Loaded into a worker: while the file named by FULL_DISK_FLAG exists, writes to the cache fail as on a full disk.
import { existsSync, promises } from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { writeFile } = promises;
promises.writeFile = async (path, ...rest) => {
  if (!existsSync(process.env.FULL_DISK_FLAG)) return writeFile(path, ...rest);
  throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
};
syncBuiltinESMExports();
