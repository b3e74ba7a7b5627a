import type { FastifyReply } from "fastify";
import * as Type from "typebox/type";

const BYTES = "application/octet-stream";

/** The parts of a route's schema that say that it answers with bytes. */
export const downloadSchema = {
  produces: BYTES,
  response: { 200: Type.Unsafe<Buffer>({ description: "The bytes as received.", type: "string", format: "binary" }) },
};

/** Never under the type that the sender claimed: a browser would run it. */
export function download(reply: FastifyReply, bytes: Buffer): Buffer {
  reply.type(BYTES).header("content-disposition", "attachment");
  return bytes;
}
