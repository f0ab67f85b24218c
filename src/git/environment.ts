/** What git needs to run and to reach a server. The app's own secrets are not among them. */
const INHERITED =
  /^(path|home|tmpdir|temp|tmp|systemroot|(https?|all|no)_proxy|ssl_cert_(file|dir)|curl_ca_bundle|git_ssl_.*|git_exec_path)$/i;

/** An environment in which git ignores the user's settings, never prompts, and speaks English. */
export function isolatedEnvironment(): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    // Git knows this name on every system. Node's name for the device on Windows it may not.
    GIT_CONFIG_GLOBAL: "/dev/null",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_TERMINAL_PROMPT: "0",
    LC_ALL: "C",
  };
}

/** Git settings as variables, which unlike `git -c` do not show on a command line. */
export function configEnvironment(settings: Readonly<Record<string, string>>): NodeJS.ProcessEnv {
  const entries = Object.entries(settings);
  const variables = entries.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);
  return { GIT_CONFIG_COUNT: String(entries.length), ...Object.fromEntries(variables) };
}
