import { isUtf8 } from "node:buffer";

/** Node reads a header's bytes as Latin-1, and those who send more than ASCII mostly mean UTF-8. */
export function headerText(value: string): string {
  if (!/[\x80-\xff]/.test(value)) return value;
  const bytes = Buffer.from(value, "latin1");
  return isUtf8(bytes) ? bytes.toString() : value;
}
