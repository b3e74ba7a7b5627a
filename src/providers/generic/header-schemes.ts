import { createHmac } from "node:crypto";
import { secureEquals } from "../../core/secure-compare.js";
import type { GenericBlock } from "../../resources/blocks/generic.js";
import type { Scheme } from "./scheme.js";

interface Proof {
  /** What the header holds after its prefix. */
  of(secret: string, body: Buffer): string;
  normalise(given: string): string;
  mismatch: string;
}

export function hmacScheme(block: GenericBlock): Scheme {
  const { algorithm = "sha256", encoding = "hex" } = block;
  return headerScheme(block, {
    of: (secret, body) => createHmac(algorithm, secret).update(body).digest(encoding),
    normalise: (given) => (encoding === "hex" ? given.toLowerCase() : given),
    mismatch: `is not the ${encoding} HMAC-${algorithm.toUpperCase()} of the body`,
  });
}

export function tokenScheme(block: GenericBlock): Scheme {
  const scheme = headerScheme(block, {
    // Node reads and writes a header's bytes as Latin-1.
    of: (secret) => Buffer.from(secret).toString("latin1"),
    normalise: (given) => given,
    mismatch: "does not hold the token",
  });
  return { ...scheme, secretHeaders: [(block.header ?? "").toLowerCase()] };
}

function headerScheme({ header = "", prefix = "" }: GenericBlock, proof: Proof): Scheme {
  const name = header.toLowerCase();
  return {
    needsSecret: true,
    verify({ headers, body }, secrets) {
      const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
      if (!value) return { reason: "MissingSignature", message: `${header} is missing.` };
      if (!value.startsWith(prefix))
        return { reason: "BadSignature", message: `${header} must start with ${JSON.stringify(prefix)}.` };
      const given = proof.normalise(value.slice(prefix.length));
      if (secrets.some((secret) => secureEquals(given, proof.of(secret, body)))) return undefined;
      const message = `${header} ${proof.mismatch}. Check that the sender has this Webhook's secret.`;
      return { reason: "BadSignature", message };
    },
    sign: ({ body, secrets: [secret] }) => (secret === undefined ? {} : { [name]: prefix + proof.of(secret, body) }),
  };
}
