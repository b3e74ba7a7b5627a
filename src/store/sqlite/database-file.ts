import { existsSync } from "node:fs";
import { resolve } from "node:path";

export function databaseFile(dataDir: string): string {
  return resolve(dataDir, "hookwright.db");
}

export function hasStore(dataDir: string): boolean {
  return existsSync(databaseFile(dataDir));
}
