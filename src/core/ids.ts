import { randomBytes } from "node:crypto";

const PROCESS_PART = randomBytes(5).toString("hex");
let lastTime = 0;
let counter = 0;

/** An id such as `evt_0mje1x2ab0001f3a9c27e10`. Ids sort by time, and strictly so within a process. Not a secret. */
export function newId(prefix: "evt" | "msg" | "ref"): string {
  const now = Date.now();
  counter = now > lastTime ? 0 : counter + 1;
  lastTime = Math.max(now, lastTime);
  if (counter === 36 ** 4) [lastTime, counter] = [lastTime + 1, 0];
  return `${prefix}_${lastTime.toString(36).padStart(9, "0")}${counter.toString(36).padStart(4, "0")}${PROCESS_PART}`;
}
