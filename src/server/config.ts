import { createPrivateKey } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, homedir } from "node:os";
import { join, resolve } from "node:path";
import { parseEnv } from "node:util";
import { z } from "zod";
import type { QueueOptions } from "../queue/backend.js";
import { type Proxies, readProxies } from "./proxy.js";

export interface Role {
  receives: boolean;
  works: boolean;
}

type Environment = NodeJS.ProcessEnv;

const MEGABYTE = 1024 * 1024;
const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

function number(what: string, fits: (value: number) => boolean): z.ZodType<number> {
  const error = (issue: { input: unknown }): string => (issue.input === undefined ? "is not set" : `must be ${what}`);
  return z.string({ error }).transform(Number).refine(fits, { error });
}

const count = number("a whole number above 0", (value) => Number.isSafeInteger(value) && value > 0);
const seconds = number("a number of seconds, above 0 and at most 86400", (value) => value > 0 && value <= 86_400);
const port = number("a port from 0 to 65535", (value) => Number.isInteger(value) && value >= 0 && value <= 65_535);
const webUrl = z.url({ protocol: /^https?$/, error: "must be an http or https URL" });

/** Those that a workflow's run reads too. */
const JOB_VARIABLES = z.object({
  GITHUB_API_URL: webUrl.default("https://api.github.com"),
  SOURCE_URL: webUrl.optional(),
  LOG_LEVEL: z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(", ")}`).default("info"),
  CACHE_MAX_MB: count.default(10_240),
  CONCURRENCY: count.default(8),
  ENGINE_PROCESSES: count.default(Math.max(2, Math.min(4, availableParallelism()))),
  PREVIEW_TIMEOUT_SECONDS: seconds.default(120),
  PREVIEW_MEMORY_MB: count.default(1_024),
  RETRY_SECONDS: seconds.default(1),
  NEW_TOKEN_SECONDS: number("a number of seconds from 0 to 600", (value) => value >= 0 && value <= 600).default(10),
});

const SERVICE_VARIABLES = z.object({
  APP_ID: count,
  PRIVATE_KEY: z.string().optional(),
  PRIVATE_KEY_PATH: z.string().optional(),
  WEBHOOK_SECRET: z.string().optional(),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: "must be a redis:// or rediss:// URL" }).optional(),
  HOST: z.string().default("localhost"),
  PORT: port.optional(),
  CACHE_DIR: z.string().optional(),
  BASE_DELAY_SECONDS: seconds.default(2),
  LOCK_SECONDS: seconds.default(30),
  CATCH_UP_SECONDS: seconds.default(300),
  SHUTDOWN_SECONDS: seconds.default(20),
});

export const VARIABLES = SERVICE_VARIABLES.extend(JOB_VARIABLES.shape);

/** What any process needs to run jobs. */
export interface JobConfig {
  apiUrl: string;
  /** Where people can get this program. */
  sourceUrl: string | undefined;
  proxies: Proxies | null;
  logLevel: (typeof LOG_LEVELS)[number];
  cacheBytes: number;
  concurrency: QueueOptions["concurrency"];
  engine: { processes: number; timeoutMs: number; memoryMb: number };
  retryMs: number;
  newTokenMs: number;
}

export interface Config extends JobConfig {
  appId: number;
  privateKey: string;
  /** Null in a process that receives no deliveries. */
  webhookSecret: string | null;
  redisUrl: string | null;
  host: string;
  /** Null for a worker that serves no health routes. */
  port: number | null;
  cacheDirectory: string;
  baseDelayMs: number;
  lockMs: number;
  catchUpMs: number;
  shutdownMs: number;
}

const ms = (value: number): number => Math.ceil(value * 1000);

const withoutBlanks = (env: Environment): Environment =>
  Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim()));

/** The process's environment over the `.env` file in `directory`. */
export function readEnvironment(env: Environment, directory: string): Environment {
  const file = join(directory, ".env");
  // The decoder drops a byte-order mark.
  const saved = existsSync(file) ? (parseEnv(new TextDecoder().decode(readFileSync(file))) as Environment) : {};
  const real = withoutBlanks(env);
  // The key's two forms are one setting.
  if (real.PRIVATE_KEY_PATH) delete saved.PRIVATE_KEY;
  return { ...saved, ...real };
}

function readPrivateKey({ PRIVATE_KEY, PRIVATE_KEY_PATH }: Environment): string {
  let text = PRIVATE_KEY;
  if (text === undefined) {
    if (PRIVATE_KEY_PATH === undefined) throw new Error("PRIVATE_KEY or PRIVATE_KEY_PATH is not set");
    try {
      text = readFileSync(PRIVATE_KEY_PATH, "utf8");
    } catch (error) {
      throw new Error(`PRIVATE_KEY_PATH cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
  }
  // Hosts without multi-line variables take the key in base64, or with "\n" for its line ends.
  const pem = text.includes("-----BEGIN") ? text.replaceAll("\\n", "\n") : Buffer.from(text, "base64").toString();
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === "rsa") return key.export({ type: "pkcs8", format: "pem" }).toString();
  } catch {
    // OpenSSL's own message names no cause that a person could act on.
  }
  throw new Error(`${PRIVATE_KEY ? "PRIVATE_KEY" : "PRIVATE_KEY_PATH"} does not hold an RSA private key in PEM form`);
}

/** Collects the mistakes in the variables, so that all are named at once. */
export class VariableReader {
  readonly problems: string[] = [];
  readonly env: Environment;

  constructor(environment: Environment) {
    this.env = withoutBlanks(environment);
  }

  parse<Values>(schema: z.ZodType<Values>): Values | undefined {
    const { data, error } = schema.safeParse(this.env);
    this.problems.push(...(error?.issues ?? []).map((issue) => `${issue.path.join()} ${issue.message}`));
    return data;
  }

  attempt<Value>(read: (env: Environment) => Value): Value | undefined {
    try {
      return read(this.env);
    } catch (error) {
      this.problems.push((error as Error).message);
    }
  }

  error(advice: string): Error {
    return new Error(`cannot start:\n${this.problems.map((problem) => `  ${problem}\n`).join("")}${advice}`);
  }

  jobConfig(): JobConfig | undefined {
    const values = this.parse(JOB_VARIABLES);
    const proxies = this.attempt(readProxies) ?? null;
    if (!values) return undefined;
    const { CONCURRENCY: foreground, ENGINE_PROCESSES: processes } = values;
    return {
      apiUrl: values.GITHUB_API_URL.replace(/\/+$/, ""),
      sourceUrl: values.SOURCE_URL,
      proxies,
      logLevel: values.LOG_LEVEL,
      cacheBytes: values.CACHE_MAX_MB * MEGABYTE,
      // One engine process is always left for the foreground.
      concurrency: { foreground, background: Math.max(1, Math.min(foreground, processes - 1)), idle: 1 },
      engine: { processes, timeoutMs: ms(values.PREVIEW_TIMEOUT_SECONDS), memoryMb: values.PREVIEW_MEMORY_MB },
      retryMs: ms(values.RETRY_SECONDS),
      newTokenMs: ms(values.NEW_TOKEN_SECONDS),
    };
  }
}

export const SETUP_ADVICE = '"merge-preview setup" registers an app and saves its credentials in .env.';

/** Throws one error that names every variable at fault, and never a value. */
export function readConfig(environment: Environment, role: Role): Config {
  const reader = new VariableReader(environment);
  const config = serviceConfig(reader, role);
  if (!config) throw reader.error(SETUP_ADVICE);
  return config;
}

/** Undefined if the reader has found a mistake. */
export function serviceConfig(reader: VariableReader, role: Role): Config | undefined {
  const { env, problems } = reader;
  const values = reader.parse(SERVICE_VARIABLES);
  const jobs = reader.jobConfig();
  const privateKey = reader.attempt(readPrivateKey);
  if (role.receives && !env.WEBHOOK_SECRET) {
    problems.push("WEBHOOK_SECRET is not set; without it anyone could forge a delivery");
  }
  if (role.receives !== role.works && !env.REDIS_URL) {
    problems.push("REDIS_URL is not set; a receiver and a worker that run apart meet in Redis");
  }
  if (!values || !jobs || !privateKey || problems.length > 0) return undefined;

  const userCaches = env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
  return {
    ...jobs,
    appId: values.APP_ID,
    privateKey,
    webhookSecret: (role.receives && values.WEBHOOK_SECRET) || null,
    redisUrl: values.REDIS_URL ?? null,
    host: values.HOST,
    port: values.PORT ?? (role.receives ? 3000 : null),
    cacheDirectory: resolve(values.CACHE_DIR ?? join(userCaches, "merge-preview")),
    baseDelayMs: ms(values.BASE_DELAY_SECONDS),
    lockMs: ms(values.LOCK_SECONDS),
    catchUpMs: ms(values.CATCH_UP_SECONDS),
    shutdownMs: ms(values.SHUTDOWN_SECONDS),
  };
}
