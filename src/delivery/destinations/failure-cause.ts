import { STATUS_CODES } from "node:http";
import { messageOf, Problem } from "../../core/problem.js";
import { printable, truncate } from "../../core/text.js";
import type { Attempt } from "../../store/deliveries.js";

export type Failure = NonNullable<Attempt["failure"]>;

const RESET: Failure = { cause: "reset", message: "The destination closed the connection before it answered." };
const NO_CONNECTION: Failure = { cause: "timeout", message: "No connection could be made in time." };
const UNREACHABLE: Failure = { cause: "network", message: "There is no route to the destination." };
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED/;

const BY_CODE: Readonly<Record<string, Failure>> = {
  ENOTFOUND: { cause: "dns", message: "The host name does not resolve. Check its spelling." },
  ENODATA: { cause: "dns", message: "The host name has no address." },
  EAI_AGAIN: { cause: "dns", message: "The DNS server did not answer." },
  EAI_FAIL: { cause: "dns", message: "The DNS lookup failed." },
  ECONNREFUSED: { cause: "refused", message: "The connection was refused: nothing listens on that port." },
  ECONNRESET: RESET,
  EPIPE: RESET,
  UND_ERR_SOCKET: RESET,
  ETIMEDOUT: NO_CONNECTION,
  UND_ERR_CONNECT_TIMEOUT: NO_CONNECTION,
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  UND_ERR_HEADERS_OVERFLOW: { cause: "network", message: "The response's headers are too large." },
  CERT_HAS_EXPIRED: { cause: "tls", message: "The destination's certificate has expired." },
  ERR_TLS_CERT_ALTNAME_INVALID: { cause: "tls", message: "The destination's certificate is for another host name." },
  ERR_SSL_WRONG_VERSION_NUMBER: { cause: "tls", message: "The destination does not speak TLS. Try http://." },
  ERR_SSL_PACKET_LENGTH_TOO_LONG: { cause: "tls", message: "The destination does not speak TLS. Try http://." },
};

/** Why a request got no answer, in plain words. */
export function failureOf(error: unknown): Failure {
  if (error instanceof Problem) return { cause: "blocked", message: error.message };
  // One error for each address that was tried.
  if (error instanceof AggregateError && error.errors.length > 0) return failureOf(error.errors.at(-1));
  const { code = "", name } = error as NodeJS.ErrnoException;
  const known = BY_CODE[code];
  if (known) return known;
  if (UNTRUSTED.test(code))
    return { cause: "tls", message: "The destination's certificate is not trusted. Name its CA in caRef." };
  if (/^ERR_(SSL|TLS)_|CERT|^EPROTO$/.test(code)) return { cause: "tls", message: `TLS failed (${code}).` };
  if (name === "HTTPParserError") return { cause: "network", message: "The answer is not HTTP." };
  return { cause: "network", message: printable(truncate(messageOf(error), 200)) };
}

export function statusFailure(statusCode: number): Failure {
  const status = `${statusCode} ${STATUS_CODES[statusCode] ?? ""}`.trim();
  const advice = statusCode >= 300 && statusCode < 400 ? " Redirects are not followed: give the final URL." : "";
  return { cause: "status", message: `The destination answered ${status}.${advice}` };
}
