import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

function contentLength(head: string) {
  const length = /content-length: (\d+)/i.exec(head)?.[1];
  if (length === undefined) throw new Error(`a message has no Content-Length: ${head}`);
  return Number(length);
}

/** Calls back with each HTTP message on a socket. It knows only Content-Length, which is all that either side sends. */
export function onMessages(socket: Socket, handle: (head: string, body: Buffer) => void) {
  let pending: Buffer | undefined;
  socket.setNoDelay(true).on("data", (chunk: Buffer) => {
    pending = pending ? Buffer.concat([pending, chunk]) : chunk;
    while (pending) {
      const bodyAt = pending.indexOf("\r\n\r\n") + 4;
      if (bodyAt < 4) return;
      const head = pending.toString("latin1", 0, bodyAt);
      const end = bodyAt + contentLength(head);
      if (pending.length < end) return;
      const body = pending.subarray(bodyAt, end);
      pending = pending.length > end ? pending.subarray(end) : undefined;
      handle(head, body);
    }
  });
}

const OK = Buffer.from("HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n");

/** A destination on raw sockets. While it `hangs` it reads requests and answers none. */
export async function startSink({ hangs = false } = {}) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    onMessages(socket, (_, body) => {
      sink.arrived += 1;
      sink.onArrival?.(body);
      if (!hangs) socket.write(OK);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const sink = {
    port: (server.address() as AddressInfo).port,
    arrived: 0,
    onArrival: undefined as ((body: Buffer) => void) | undefined,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return sink;
}

export type Sink = Awaited<ReturnType<typeof startSink>>;
