export const MASK = "[redacted]";

// Masking anything shorter would shred ordinary words, and show where the value stood.
const SHORTEST_MASKED = 4;

/** Masks each known secret, as written and as it would stand in a URL or a JSON string. */
export function redactSecrets(text: string, secrets: Iterable<string>): string {
  const spellings = new Set<string>();
  for (const secret of secrets) {
    if (secret.length < SHORTEST_MASKED) continue;
    spellings.add(secret).add(JSON.stringify(secret).slice(1, -1));
    spellings.add(encodeURIComponent(Buffer.from(secret).toString()));
  }
  // Longest first: one secret may hold another, as a URL holds its token.
  return [...spellings].sort((a, b) => b.length - a.length).reduce((out, secret) => out.replaceAll(secret, MASK), text);
}

/** Masks what is usually secret in each URL of a text: credentials, query values and token-like path segments. */
export function redactUrls(text: string): string {
  return text.replace(/\b[a-z][a-z0-9+]{1,15}:\/\/[^\s"'<>]+/gi, (url) =>
    url
      .replace(/:\/\/[^/?#]*@/, `://${MASK}@`)
      .replace(/([?&][^=&#?]+=)[^&#]+/g, `$1${MASK}`)
      .replace(/(?<=[^/]\/)[\w-]{24,}(?=[/?#]|$)/g, (segment) => (looksRandom(segment) ? MASK : segment)),
  );
}

function looksRandom(segment: string): boolean {
  return /[a-z]/i.test(segment) && /[\dA-Z]/.test(segment);
}
