import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { numberOf, PAYLOADS } from "./payloads.js";
import { onMessages, type Sink } from "./wire.js";

const CONNECTIONS = 64;

export async function until(
  what: string,
  test: () => boolean | Promise<boolean>,
  { everyMs = 5, longestMs = 120_000 } = {},
) {
  const deadline = performance.now() + longestMs;
  while (!(await test())) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await pause(everyMs);
  }
}

/** A connection that posts as GitHub does, one request at a time. Any answer but 202 fails the run. */
async function openSender(port: number) {
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect");
  let waiting: { resolve(): void; reject(error: Error): void } | undefined;
  socket.on("error", () => {}).on("close", () => waiting?.reject(new Error("the server closed a connection")));
  onMessages(socket, (head) =>
    head.startsWith("HTTP/1.1 202") ? waiting?.resolve() : waiting?.reject(new Error(head)),
  );
  const post = (number: number) =>
    new Promise<void>((resolve, reject) => {
      waiting = { resolve, reject };
      const { body, signature } = PAYLOADS[number % PAYLOADS.length];
      socket.cork();
      socket.write(
        `POST /hooks/default/in HTTP/1.1\r\nHost: 127.0.0.1\r\nUser-Agent: GitHub-Hookshot/bench\r\nX-GitHub-Event: issues\r\nX-GitHub-Delivery: ${randomUUID()}\r\nX-Hub-Signature-256: ${signature}\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n`,
      );
      socket.write(body);
      socket.uncork();
    });
  return { post, close: () => socket.destroy() };
}

type Sender = Awaited<ReturnType<typeof openSender>>;

async function withSenders<Result>(port: number, use: (senders: Sender[]) => Promise<Result>) {
  const senders = await Promise.all(Array.from({ length: CONNECTIONS }, () => openSender(port)));
  try {
    return await use(senders);
  } finally {
    for (const sender of senders) sender.close();
  }
}

/** Posts as fast as answers come. The clock stops when the last event has arrived, so a backlog counts against it. */
export function flood(port: number, sink: Sink, seconds: number) {
  return withSenders(port, async (senders) => {
    const [start, before] = [performance.now(), sink.arrived];
    let events = 0;
    await Promise.all(
      senders.map(async (sender) => {
        while (performance.now() < start + seconds * 1000) await sender.post(events++);
      }),
    );
    await until("the deliveries", () => sink.arrived - before >= events);
    return { events, perSecond: (events * 1000) / (performance.now() - start) };
  });
}

/** Posts on a timetable, whether or not answers have come, and gives the delays until arrival in milliseconds. */
export function pace(port: number, sink: Sink, { seconds, perSecond }: { seconds: number; perSecond: number }) {
  return withSenders(port, async (senders) => {
    const [count, sentAt, delays] = [Math.round(seconds * perSecond), [] as number[], [] as number[]];
    sink.onArrival = (body) => delays.push(performance.now() - sentAt[numberOf(body)]);
    const turns = senders.map(() => Promise.resolve());
    const start = performance.now();
    for (let number = 0; number < count; number++) {
      const early = start + (number * 1000) / perSecond - performance.now();
      if (early > 0) await pause(early);
      const index = number % senders.length;
      // Taken before the wait for a free connection, so that a stall is not hidden.
      sentAt[number % PAYLOADS.length] = performance.now();
      turns[index] = turns[index].then(() => senders[index].post(number));
    }
    await Promise.all(turns);
    await until("the deliveries", () => delays.length >= count);
    sink.onArrival = undefined;
    return { median: quantile(delays, 0.5), p99: quantile(delays, 0.99) };
  });
}

export function quantile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}
