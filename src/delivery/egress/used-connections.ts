import type { Socket } from "node:net";

const errors = new WeakSet<Error>();

/** undici does not say whether a request failed on a fresh connection or on one that it had kept alive. */
export function watchConnection(socket: Socket): void {
  socket.on("error", (error) => {
    if (socket.bytesRead > 0) errors.add(error);
  });
}

export function wasOnUsedConnection(error: Error): boolean {
  return errors.has(error);
}
