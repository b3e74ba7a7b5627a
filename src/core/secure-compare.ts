import { createHash, timingSafeEqual } from "node:crypto";

export function sha256(value: string | Buffer): string {
  return createHash("sha256").update(value).digest("hex");
}

/** Compares in constant time. A wrong length is told apart only after a comparison of the same cost. */
export function secureEquals(given: string | Buffer, expected: string | Buffer): boolean {
  const left = typeof given === "string" ? Buffer.from(given) : given;
  const right = typeof expected === "string" ? Buffer.from(expected) : expected;
  const sameLength = left.length === right.length;
  return timingSafeEqual(sameLength ? left : right, right) && sameLength;
}
