import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { captureToken } from "../support/manifests.js";
import { writeTree } from "./tree.js";

const DIST = new URL("../../dist/", import.meta.url);

// Root reads anything, so it gives itself up. It does so once all is loaded: the checkout may be closed to others.
const SCRIPT = `
import { chmodSync, chownSync, readdirSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { systemClock as clock } from "${DIST}core/clock.js";
import { silentLogger as logger } from "${DIST}core/logger.js";
import { createFileOrigin } from "${DIST}origins/files/file-origin.js";
import { openStore } from "${DIST}store/open-store.js";

const until = async (done) => { while (!done()) await pause(20); };
const store = await openStore({ location: { memory: true }, clock, logger });
const origin = createFileOrigin({ path: "hooks", secretsDir: "secrets", environment: {}, store, clock, logger, watch: true });
await origin.start();
origin.setLeading(true);
await until(() => origin.loaded);
if (process.getuid() === 0) {
  for (const path of [".", ...readdirSync(".", { recursive: true })]) chownSync(path, 65534, 65534);
  process.setuid(65534);
}
const paths = ["hooks/a.yaml", "hooks/team", "secrets/s/key"];
for (const path of paths) chmodSync(path, 0);
await until(() => origin.problems.length === paths.length);
const names = origin.list("CaptureToken").map(({ metadata }) => metadata.name);
console.log(JSON.stringify({ problems: [...origin.problems].sort(), names, secret: await origin.readSecret("default", "s") }));
for (const path of paths) chmodSync(path, 0o700);
await until(() => origin.problems.length === 0);
await origin.stop();
await store.close();
`;

test.skipIf(process.platform === "win32")(
  "what may not be read is named and kept, until it may",
  async ({ signal }) => {
    const cwd = writeTree({
      "hooks/a.yaml": [captureToken("a")],
      "hooks/team/b.yaml": [captureToken("b")],
      "hooks/c.yaml": [captureToken("c")],
      "secrets/s/key": "value",
      "follow.mjs": SCRIPT,
    });
    const { stdout } = await promisify(execFile)(process.execPath, ["follow.mjs"], { cwd, signal });
    const { problems, names, secret } = JSON.parse(stdout);
    expect(problems).toEqual(
      ["hooks/a.yaml", "hooks/team", "secrets/s/key"].map(
        (path) => `${path}: cannot be read: give this user permission`,
      ),
    );
    expect([names.sort(), secret]).toEqual([["a", "b", "c"], { key: "value" }]);
  },
);
