import { createHmac } from "node:crypto";
import { createRequire } from "node:module";

export const SIGNING_SECRET = "bench-signing-secret";

const SIZE = 7700;
/** More than are ever on their way at once, so that a body's number says which request it was. */
const COUNT = 2048;

/** The real GitHub payload nearest below the size, with a number and padding added at its end to make it exact. */
function makeBodies() {
  const events: { examples: object[] }[] = createRequire(import.meta.url)("@octokit/webhooks-examples");
  const [text] = events
    .flatMap((event) => event.examples.map((example) => JSON.stringify(example)))
    .filter((candidate) => Buffer.byteLength(candidate) < SIZE - 30)
    .sort((a, b) => b.length - a.length);
  return Array.from({ length: COUNT }, (_, number) => {
    const start = `${text.slice(0, -1)},"pad":"`;
    const end = `","n":"${String(number).padStart(4, "0")}"}`;
    return Buffer.from(start + "x".repeat(SIZE - Buffer.byteLength(start + end)) + end);
  });
}

export const PAYLOADS = makeBodies().map((body) => ({
  body,
  signature: `sha256=${createHmac("sha256", SIGNING_SECRET).update(body).digest("hex")}`,
}));

export const numberOf = (body: Buffer) => Number(body.toString("latin1", SIZE - 6, SIZE - 2));
