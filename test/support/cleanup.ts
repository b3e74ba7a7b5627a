import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";

const atEndOfFile: (() => unknown)[] = [];

afterAll(async () => {
  for (const cleanUp of atEndOfFile.splice(0).reverse()) await cleanUp();
});

/** Runs when the current test ends or, for what a `beforeAll` set up, when the file does. Last in, first out. */
export function cleanUpLater(cleanUp: () => unknown) {
  try {
    onTestFinished(async () => void (await cleanUp()));
  } catch {
    atEndOfFile.push(cleanUp);
  }
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "hookwright-test-")));
  cleanUpLater(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
