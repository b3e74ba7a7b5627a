import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { BodyReader } from "../../src/ingress/body-reader.js";

const MAX_BYTES = 100_000;

async function setUp(limits = {}) {
  const reader = new BodyReader(limits);
  const failures: string[] = [];
  const seen = { requests: 0, bytes: 0 };
  const server = createServer((request, response) => {
    seen.requests += 1;
    reader.read(request, MAX_BYTES).then(
      (body) => response.end(String(body.length)),
      (error) => {
        failures.push(error.reason);
        response.writeHead(error.statusCode).end(error.message);
      },
    );
    request.on("data", (chunk) => {
      seen.bytes += chunk.length;
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const { port } = server.address();

  function upload(framing: string, body = "") {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    const client = { socket, answer: "" };
    socket.on("data", (data) => {
      client.answer += data;
    });
    socket.write(`POST / HTTP/1.1\r\nhost: x\r\n${framing}\r\n\r\n${body}`);
    return client;
  }
  const send = (size: number) => fetch(`http://127.0.0.1:${port}`, { method: "POST", body: Buffer.alloc(size) });
  return { upload, send, failures, seen };
}

describe("reading a body", () => {
  it("takes one at the limit, and gives a sender that is past it an answer it can read", async () => {
    const { send } = await setUp();
    expect(await (await send(MAX_BYTES)).text()).toBe("100000");
    expect((await send(MAX_BYTES + 1)).status).toBe(413);
    expect((await send(8_000_000)).status).toBe(413);
  });

  it("refuses by Content-Length before any of it comes, and then hangs up", async () => {
    const { upload } = await setUp({ lingerMs: 50 });
    const client = upload("content-length: 999999999");
    await once(client.socket, "close");
    expect(client.answer).toMatch(/^HTTP\/1.1 413 .*larger than 100000 bytes/s);
  });

  it("refuses a chunked one once it passes the limit", async () => {
    const { upload } = await setUp();
    const client = upload("transfer-encoding: chunked", `ea60\r\n${"x".repeat(60_000)}\r\n`.repeat(2));
    await expect.poll(() => client.answer).toContain("413");
  });

  it("gives up on one that is slow", async () => {
    const { upload } = await setUp({ timeoutMs: 100, lingerMs: 50 });
    const clients = [upload("content-length: 1000", "x"), upload("content-length: 1000")];
    await Promise.all(clients.map(({ socket }) => once(socket, "close")));
    for (const { answer } of clients) expect(answer).toContain("408");
  });

  it("reserves nothing for connections that only announce a body", async () => {
    const { upload, send, failures, seen } = await setUp({ totalBytes: 150_000 });
    for (let count = 0; count < 50; count++) upload(`content-length: ${MAX_BYTES}`);
    await expect.poll(() => seen.requests).toBe(50);
    expect((await send(MAX_BYTES)).status).toBe(200);
    expect(failures).toEqual([]);
  });

  it("makes room for a new sender by dropping an upload that sits on memory", async () => {
    const { upload, send, failures, seen } = await setUp({ totalBytes: 200_000 });
    const stalled = [1, 2].map(() => upload(`content-length: ${MAX_BYTES}`, "x".repeat(95_000)));
    await expect.poll(() => seen.bytes).toBe(190_000);
    expect((await send(20_000)).status).toBe(200);
    expect(failures).toEqual(["Overloaded"]);
    await expect.poll(() => stalled.filter(({ answer }) => answer.includes("503")).length).toBe(1);
  });

  it("frees the memory of an upload that is broken off", async () => {
    const { upload, send, failures, seen } = await setUp({ totalBytes: 150_000 });
    const client = upload(`content-length: ${MAX_BYTES}`, "x".repeat(95_000));
    await expect.poll(() => seen.bytes).toBe(95_000);
    client.socket.destroy();
    await expect.poll(() => failures).toEqual(["Aborted"]);
    expect((await send(MAX_BYTES)).status).toBe(200);
  });
});
