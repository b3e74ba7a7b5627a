import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { AddressInfo, Socket } from "node:net";
import { connect, createServer } from "node:tls";
import { cleanUpLater } from "../../support/cleanup.js";
import type { ControlPlane } from "./control-plane.js";

interface Link {
  sockets: Socket[];
  /** The first line of the last request. */
  request: string;
  watching: boolean;
}

/** Passes bytes to the API server, as a load balancer does. It ends TLS only to tell the watches from the rest. */
export async function startApiProxy(plane: ControlPlane) {
  const cert = readFileSync(plane.caFile);
  const links = new Set<Link>();
  const answered: string[] = [];
  let refusing = false;
  let connections = 0;
  let passed = "";
  const server = createServer({ cert, key: readFileSync(plane.caFile.replace(/crt$/, "key")) }, (client) => {
    const target = connect(plane.port, "127.0.0.1", { ca: cert });
    const link = { sockets: [client, target], request: "", watching: false };
    connections += 1;
    links.add(link);
    client.on("data", (bytes) => {
      link.request = /^[A-Z]+ \/\S*/.exec(String(bytes))?.[0] ?? link.request;
    });
    target.on("data", (bytes) => {
      passed += bytes;
      if (!String(bytes).startsWith("HTTP/1.1 ")) return;
      answered.push(link.request);
      link.watching = link.request.includes("watch=true");
    });
    client.pipe(target).pipe(client);
    for (const socket of link.sockets) socket.setNoDelay().on("error", () => drop(link));
    client.on("close", () => drop(link));
  });
  const drop = (link: Link) => {
    links.delete(link);
    for (const socket of link.sockets) socket.destroy();
  };
  const cut = () => {
    refusing = true;
    for (const link of links) drop(link);
  };
  server.on("connection", (socket) => refusing && socket.destroy());
  await once(server.listen(0, "127.0.0.1"), "listening");
  cleanUpLater(() => {
    server.close();
    cut();
  });
  const watches = () => [...links].filter((link) => link.watching);
  return {
    url: `https://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The first line of each request that got an answer. */
    answered,
    /** All that the API server sent. */
    passed: () => passed,
    connections: () => connections,
    watches: () => watches().length,
    /** The open watches go silent and stay open. New ones work. */
    hangWatches() {
      for (const { sockets } of watches()) sockets[1].unpipe(sockets[0]);
    },
    cut,
    restore() {
      refusing = false;
    },
  };
}
