import { readFile } from "node:fs/promises";

export async function bearerFrom(tokenFile: string): Promise<{ Authorization: string }> {
  return { Authorization: `Bearer ${(await readFile(tokenFile, "utf8")).trim()}` };
}
