import { test } from "vitest";
import { STORES } from "../support/stores.js";
import { runFaults } from "./faults.js";

test.each(STORES)(
  "on $name, faults lose nothing, reorder nothing and repeat only what was in flight",
  { timeout: 300_000 },
  async (store) => {
    await runFaults(store, { seed: 1, kills: 3 });
  },
);
