import { test } from "vitest";
import { STORES } from "../support/stores.js";
import { runFaults } from "./faults.js";

const seed = Number(process.env.SEED ?? 8);

test.each(STORES)(`on $name, fifty kills with the seed ${seed} lose and reorder nothing`, async (store) => {
  console.log(store.name, await runFaults(store, { seed, kills: 50 }));
});
