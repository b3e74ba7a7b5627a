import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { FastifyInstance, FastifyReply } from "fastify";
import { errorCode } from "../../core/problem.js";
import { notFound } from "../errors.js";

// From the package's root, so that it is the same folder when the server runs from source.
const BUILT = new URL("../../../dist/console/", import.meta.url);

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "frame-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

const TYPES: Readonly<Record<string, string>> = {
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

async function built(path: string, absent: string): Promise<Buffer> {
  try {
    return await readFile(new URL(path, BUILT));
  } catch (error) {
    throw errorCode(error) === "ENOENT" ? notFound(absent) : error;
  }
}

/** The console's files. They hold no data, so they need no key. */
export function consoleRoutes(app: FastifyInstance): void {
  app.get("/", async (_request, reply): Promise<FastifyReply> => {
    const page = await built("index.html", "The console is not built. Run `npm run build:console`.");
    return reply.type("text/html; charset=utf-8").header("content-security-policy", POLICY).send(page);
  });

  app.get<{ Params: { file: string } }>("/assets/:file", async ({ params: { file } }, reply): Promise<FastifyReply> => {
    const absent = "The console has no such file. Reload the page.";
    const type = /^[\w-]{1,100}\.\w+$/.test(file) ? TYPES[extname(file)] : undefined;
    if (type === undefined) throw notFound(absent);
    const content = await built(`assets/${file}`, absent);
    // Each name holds a digest of the content.
    return reply.type(type).header("cache-control", "public, max-age=31536000, immutable").send(content);
  });
}
