import { parentPort } from "node:worker_threads";
import { messageOf, Problem } from "../../core/problem.js";
import { Connection } from "./connection.js";
import type { Call, Operations, Reply } from "./protocol.js";

let connection: Connection | undefined;

function opened(): Connection {
  if (!connection) throw new Error("the store is closed");
  return connection;
}

const operations: Operations = {
  open(options) {
    connection = new Connection(options);
  },
  query: ({ sql, parameters }) => opened().query(sql, parameters),
  exchange: (batch) => opened().exchange(batch),
  reclaim: () => opened().reclaim(),
  check: () => opened().check(),
  close() {
    connection?.close();
    connection = undefined;
  },
};

function answer([name, argument]: Call): Reply {
  try {
    return { value: operations[name](argument as never) };
  } catch (error) {
    return { error: messageOf(error), reason: error instanceof Problem ? error.reason : undefined };
  }
}

/** Each blob that SQLite returns has a buffer of its own, so large ones move to the main thread uncopied. */
function largeBuffers(reply: Reply): ArrayBuffer[] {
  const rows = ("value" in reply && (reply.value as { rows?: object[] } | undefined)?.rows) || [];
  const blobs = rows.flatMap((row) => Object.values(row).filter(Buffer.isBuffer));
  return blobs.filter((blob) => blob.length > 65_536).map((blob) => blob.buffer as ArrayBuffer);
}

parentPort?.on("message", (call: Call) => {
  const reply = answer(call);
  parentPort?.postMessage(reply, largeBuffers(reply));
});
