import { MASK, redactSecrets } from "../../core/redact.js";

export type SecretMask = (text: string) => string;

const FRAGMENT = 8;
const TABLE_SIZE = 1024;

/**
 * Masks each secret, and any run of eight or more of its characters: a receiver that echoes a secret may cut it short,
 * wrap it or escape parts of it. Build it once for a sender. Give a secret URL as its secret parts.
 */
export function createSecretMask(secrets: Iterable<string>): SecretMask {
  const short: string[] = [];
  const fragments = new Set<string>();
  // Rules out nearly every position before a substring is made, since this runs on every delivery.
  const starts = new Uint8Array(TABLE_SIZE);
  for (const secret of secrets) {
    if (secret.length < FRAGMENT) short.push(secret);
    else for (const spelling of spellingsOf(secret)) addFragments(spelling, fragments, starts);
  }
  return (text) => {
    let masked = "";
    let done = 0;
    for (let at = 0; at + FRAGMENT <= text.length; at++) {
      if (starts[slotOf(text, at)] === 0 || !fragments.has(text.slice(at, at + FRAGMENT))) continue;
      if (at > done || done === 0) masked += text.slice(done, at) + MASK;
      done = at + FRAGMENT;
    }
    masked += text.slice(done);
    return short.length > 0 ? redactSecrets(masked, short) : masked;
  };
}

function spellingsOf(secret: string): Set<string> {
  const bytes = Buffer.from(secret);
  const escaped = JSON.stringify(secret).slice(1, -1);
  const encoded = encodeURIComponent(bytes.toString());
  return new Set([secret, escaped, escaped.replaceAll("/", "\\/"), encoded, bytes.toString("latin1")]);
}

function addFragments(text: string, fragments: Set<string>, starts: Uint8Array): void {
  for (let at = 0; at + FRAGMENT <= text.length; at++) {
    fragments.add(text.slice(at, at + FRAGMENT));
    starts[slotOf(text, at)] = 1;
  }
}

function slotOf(text: string, at: number): number {
  return (text.charCodeAt(at) * 961 + text.charCodeAt(at + 1) * 31 + text.charCodeAt(at + 2)) % TABLE_SIZE;
}
