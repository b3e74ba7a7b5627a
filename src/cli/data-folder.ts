import { randomBytes } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { errorCode } from "../core/problem.js";

// What a server leaves in its data folder, so that commands run beside it need no flags.

export interface ServerAddresses {
  adminUrl: string;
  publicUrl: string;
  /** The public port as this machine reaches it. */
  localUrl: string;
}

const API_KEY_FILE = "api-key";
const ADDRESSES_FILE = "server.json";

async function read(dataDir: string, file: string): Promise<string | undefined> {
  try {
    return (await readFile(join(dataDir, file), "utf8")).trim() || undefined;
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

async function write(dataDir: string, file: string, text: string): Promise<void> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = join(dataDir, `.${file}.${process.pid}`);
  await writeFile(draft, `${text}\n`, { mode: 0o600, flush: true });
  await rename(draft, join(dataDir, file));
}

export function readApiKey(dataDir: string): Promise<string | undefined> {
  return read(dataDir, API_KEY_FILE);
}

export async function readOrGenerateApiKey(dataDir: string): Promise<string> {
  const kept = await readApiKey(dataDir);
  if (kept) return kept;
  const generated = randomBytes(24).toString("hex");
  await write(dataDir, API_KEY_FILE, generated);
  return generated;
}

export async function readAddresses(dataDir: string): Promise<ServerAddresses | undefined> {
  const text = await read(dataDir, ADDRESSES_FILE);
  return text === undefined ? undefined : JSON.parse(text);
}

export function writeAddresses(dataDir: string, addresses: ServerAddresses): Promise<void> {
  return write(dataDir, ADDRESSES_FILE, JSON.stringify(addresses));
}
