/** Installation and user tokens, signed JWTs, an Authorization value, and a password in a URL. */
const CREDENTIAL =
  /\bgh[a-z]_[\w.-]{16,}|\beyJ[\w-]+\.[\w-]+\.[\w-]+|(?<=\b(?:basic|bearer) )[\w+/=.-]{24,}|(?<=:\/\/[^\s/:@"\\]{0,100}:)[^\s/@"\\]+(?=@)/gi;

/** For any text that leaves the process: a log line, a check, a reply or a failed job's reason. */
export function redact(text: string): string {
  return text.replace(CREDENTIAL, "[redacted]");
}

export function safeMessage(error: unknown): string {
  // A failed connection to a name with several addresses has its message only in its parts.
  const first = error instanceof AggregateError && !error.message ? error.errors[0] : error;
  return redact(first instanceof Error ? first.message : String(first));
}
