import { systemClock } from "../../core/clock.js";
import { type LogFields, type Logger, silentLogger } from "../../core/logger.js";
import { printable } from "../../core/text.js";
import { createFileOrigin } from "../../origins/files/file-origin.js";
import { loadStaticState } from "../../origins/files/static-state.js";
import type { Origin } from "../../origins/origin.js";
import type { Store } from "../../store/store.js";
import { painterFor } from "../colour.js";
import { printJson, printLine } from "../output.js";
import { type ApplyResult, convergeOnce } from "./converge-once.js";
import { STATELESS_NOTES, withOneShot } from "./one-shot.js";
import type { OneShotOptions } from "./options.js";

const LEADERSHIP_WAIT_MS = 20_000;
const WRITES = ["Created", "Recreated", "Updated", "Deleted"];

export interface ApplyOptions extends OneShotOptions {
  writeSecrets?: boolean;
}

/** Only a leader may write to providers, and a running server is one. */
function lead(store: Store, origin: Origin): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = systemClock.after(LEADERSHIP_WAIT_MS, () =>
      reject(
        new Error("A running server leads this database, and applies its own manifests. Stop it, or change those."),
      ),
    );
    store.leadership.campaign((leading) => {
      origin.setLeading(leading);
      cancel();
      resolve();
    });
  });
}

function loaded(origin: Origin): Promise<void> {
  return origin.loaded ? Promise.resolve() : new Promise((resolve) => origin.onLoad(resolve));
}

/** Prints progress and a summary, and gives the exit status. */
export function applyOnce(options: ApplyOptions, dataDirNamed: boolean): Promise<number> {
  const paint = painterFor(process.stderr);
  const changes: { resource: string; reason: string; message: string }[] = [];
  const tell = (message: string, { resource, reason }: LogFields = {}): void => {
    if (resource === undefined || message === "ready") return;
    if (WRITES.includes(String(reason))) changes.push({ resource: String(resource), reason: String(reason), message });
    process.stderr.write(`${paint("dim", printable(`        ${resource}: ${message}`))}\n`);
  };
  const logger: Logger = { ...silentLogger, info: tell, warn: tell };
  const onResult = ({ resource, ok, message }: ApplyResult, done: number, total: number): void => {
    const mark = ok ? paint("green", "ok") : paint("red", "failed");
    process.stderr.write(`[${done}/${total}] ${mark} ${printable(`${resource}: ${message}`)}\n`);
  };

  return withOneShot(options, dataDirNamed ? "create" : "write", async (oneShot) => {
    const { store, stateless } = oneShot;
    const files = { path: options.filename, secretsDir: options.secretsDir, environment: process.env };
    // A server would go on with its last good state. Here, one invalid manifest stops everything.
    await loadStaticState(files);
    const origin = createFileOrigin({ ...files, store, clock: systemClock, logger, watch: false });
    try {
      await lead(store, origin);
      await origin.start();
      await loaded(origin);
      const rewrite = options.writeSecrets === true;
      const results = await convergeOnce({ ...oneShot, origin, rewrite, timeoutMs: options.timeout, logger, onResult });
      const failed = results.filter(({ ok }) => !ok).length;
      const notes = stateless ? [...STATELESS_NOTES, "A generated secret is not kept: name one in secretRef."] : [];
      if (options.output === "json") printJson({ results, changes, notes });
      else
        for (const line of [
          `Applied: ${new Set(changes.map(({ resource }) => resource)).size} changed, ${results.length - failed} ok, ${failed} failed.`,
          ...notes,
        ])
          printLine(line);
      return failed > 0 ? 1 : 0;
    } finally {
      await origin.stop();
      await store.leadership.resign();
    }
  });
}
