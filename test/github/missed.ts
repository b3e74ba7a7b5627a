import { startReceiver } from "../support/receiver.js";
import { hook, setScene } from "./scene.js";

export const upTo = (count) => Array.from({ length: count }, (_, n) => n);
export const redelivered = (remote) => remote.deliveries.filter(({ redelivery }) => redelivery);
export const recovered = async (server) => (await server.status("Webhook", "acme")).recovered;

export async function sendPushes(github, count) {
  const deliveries = [];
  for (const n of upTo(count)) deliveries.push(...(await github.send("acme", "push", { n })));
  return deliveries;
}

/** A running server whose hook points at a receiver. `fail` sends events that the receiver refuses. */
export async function withTarget(block = {}) {
  const scene = await setScene();
  const target = await startReceiver();
  const started = await scene.start(hook({ url: target.url, ...block }));
  const fail = async (count) => {
    target.answer(503);
    const deliveries = await sendPushes(scene.github, count);
    target.answer(200);
    return deliveries;
  };
  return { ...scene, ...started, target, fail };
}
