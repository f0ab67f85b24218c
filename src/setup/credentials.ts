import {
  accessSync,
  appendFileSync,
  chmodSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";

export interface Credentials {
  appId: number;
  privateKey: string;
  webhookSecret: string;
  apiUrl: string;
}

export const KEY_FILE = "merge-preview.private-key.pem";

const OWNER_ONLY = 0o600;
const CREDENTIAL_NAMES = ["APP_ID", "PRIVATE_KEY", "PRIVATE_KEY_PATH", "WEBHOOK_SECRET"];

/** Throws unless credentials can be saved here. GitHub hands them over once, so this is asked before registering. */
export function prepareDirectory(directory: string): void {
  const [envFile, keyFile] = [join(directory, ".env"), join(directory, KEY_FILE)];
  const advice = "Nothing was changed. Move it away, or choose another directory with --dir.";
  if (existsSync(keyFile)) throw new Error(`${keyFile} already exists. ${advice}`);
  if (existsSync(envFile)) {
    if (!statSync(envFile).isFile()) throw new Error(`${envFile} is not a file. ${advice}`);
    const values: Record<string, string | undefined> = { ...parseEnv(readFileSync(envFile, "utf8").trimStart()) };
    const taken = CREDENTIAL_NAMES.filter((name) => values[name]);
    if (taken.length > 0) throw new Error(`${envFile} already sets ${taken.join(", ")}. ${advice}`);
  }
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    accessSync(directory, constants.W_OK);
    if (existsSync(envFile)) accessSync(envFile, constants.W_OK);
  } catch (error) {
    throw new Error(`cannot save credentials in ${directory}: ${(error as Error).message}`);
  }
}

/** Saves `.env` and the key, and returns where: in a new subdirectory if other credentials have appeared meanwhile. */
export function saveCredentials(directory: string, credentials: Credentials): string {
  let target = directory;
  try {
    prepareDirectory(directory);
  } catch {
    target = mkdtempSync(join(directory, `app-${credentials.appId}-`));
  }
  writeFileSync(join(target, KEY_FILE), credentials.privateKey, { mode: OWNER_ONLY, flag: "wx" });

  const envFile = join(target, ".env");
  const lines = Object.entries({
    APP_ID: String(credentials.appId),
    PRIVATE_KEY_PATH: KEY_FILE,
    WEBHOOK_SECRET: credentials.webhookSecret,
    GITHUB_API_URL: credentials.apiUrl,
    // Quotes only where they are needed: `docker run --env-file` keeps them as part of the value.
  }).map(([name, value]) => `${name}=${/[\s#$"]/.test(value) ? `'${value}'` : value}\n`);
  if (existsSync(envFile)) {
    chmodSync(envFile, OWNER_ONLY);
    lines.unshift("\n");
  }
  appendFileSync(envFile, lines.join(""), { mode: OWNER_ONLY });
  return target;
}
