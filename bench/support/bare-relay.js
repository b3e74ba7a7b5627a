// The yardstick: it answers and forwards each request, and neither verifies nor stores.
import { Agent, createServer, request } from "node:http";

const [port, receiverPort] = process.argv.slice(2).map(Number);
const agent = new Agent({ keepAlive: true, maxSockets: 64 });

createServer((incoming, response) => {
  const chunks = [];
  incoming.on("data", (chunk) => chunks.push(chunk));
  incoming.on("end", () => {
    const body = Buffer.concat(chunks);
    const headers = { "content-type": "application/json", "content-length": body.length };
    request({ agent, host: "127.0.0.1", port: receiverPort, method: "POST", headers }, (answer) => answer.resume()).end(
      body,
    );
    response.writeHead(202, { "content-length": 0 }).end();
  });
}).listen(port, "127.0.0.1", () => console.log("listening"));
