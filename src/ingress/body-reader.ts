import type { IncomingMessage } from "node:http";
import { formatDuration } from "../core/duration.js";
import { Problem } from "../core/problem.js";
import { UPLOAD_LIMITS, type UploadLimits } from "./limits.js";

/** A body that was not read, with the status to answer. */
export class BodyError extends Problem {
  override readonly name: string = "BodyError";
  readonly statusCode: number;

  constructor(statusCode: number, reason: "TooLarge" | "TooSlow" | "Overloaded" | "Aborted", message: string) {
    super(reason, message);
    this.statusCode = statusCode;
  }
}

interface Upload {
  readonly startedAt: number;
  held: number;
  fail(error: BodyError): void;
}

/** What a Buffer costs beside its bytes, so that a body sent a byte at a time is counted for what it takes. */
const CHUNK_OVERHEAD = 256;

/** Reads request bodies from strangers, bounded in time and in the memory that all of them hold together. */
export class BodyReader {
  readonly #limits: UploadLimits;
  /** Oldest first. */
  readonly #uploads = new Set<Upload>();
  #held = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(limits: Partial<UploadLimits> = {}) {
    this.#limits = { ...UPLOAD_LIMITS, ...limits };
  }

  /** Rejects with a BodyError, and then disposes of the rest of the body by itself. */
  read(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
    if (request.destroyed) return Promise.reject(aborted());
    if (Number(request.headers["content-length"]) > maxBytes) {
      this.discard(request);
      return Promise.reject(tooLarge(maxBytes));
    }
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const upload: Upload = {
        startedAt: performance.now(),
        held: 0,
        fail: (error) => {
          if (!this.#release(upload)) return;
          chunks.length = 0;
          request.off("data", take);
          this.discard(request);
          reject(error);
        },
      };
      const take = (chunk: Buffer): void => {
        size += chunk.length;
        chunks.push(chunk);
        if (size > maxBytes) upload.fail(tooLarge(maxBytes));
        else this.#hold(upload, chunk.length + CHUNK_OVERHEAD);
      };
      request.on("data", take);
      request.on("end", () => {
        if (!this.#release(upload)) return;
        resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size));
        chunks.length = 0;
      });
      request.on("close", () => {
        if (this.#uploads.has(upload)) upload.fail(aborted());
      });
      this.#uploads.add(upload);
      this.#timer ??= setTimeout(() => this.#expire(), this.#limits.timeoutMs).unref();
    });
  }

  /** Throws a body away for a short while, then hangs up. Hanging up at once would lose the answer to a reset. */
  discard(request: IncomingMessage): void {
    request.resume();
    if (request.complete || request.destroyed) return;
    const timer = setTimeout(() => request.complete || request.socket.destroy(), this.#limits.lingerMs).unref();
    request.once("end", () => clearTimeout(timer));
  }

  /**
   * Only bytes that arrived are counted, so an idle connection reserves nothing. When memory runs out, the upload that
   * has held the most for the longest goes: never the newcomer just for being last.
   */
  #hold(upload: Upload, bytes: number): void {
    upload.held += bytes;
    this.#held += bytes;
    while (this.#held > this.#limits.totalBytes) {
      const now = performance.now();
      const weight = ({ held, startedAt }: Upload): number => held * (now - startedAt + 1);
      const heaviest = [...this.#uploads].reduce((most, next) => (weight(next) > weight(most) ? next : most));
      heaviest.fail(new BodyError(503, "Overloaded", "Too many large uploads are under way. Send it again shortly."));
    }
  }

  #release(upload: Upload): boolean {
    if (!this.#uploads.delete(upload)) return false;
    this.#held -= upload.held;
    return true;
  }

  /** One timer serves all uploads: nearly all of them finish in the tick in which they start. */
  #expire(): void {
    const { timeoutMs } = this.#limits;
    this.#timer = undefined;
    for (const upload of this.#uploads) {
      const leftMs = upload.startedAt + timeoutMs - performance.now();
      if (leftMs > 0) {
        this.#timer = setTimeout(() => this.#expire(), leftMs).unref();
        return;
      }
      upload.fail(new BodyError(408, "TooSlow", `The body did not arrive within ${formatDuration(timeoutMs)}.`));
    }
  }
}

function tooLarge(maxBytes: number): BodyError {
  const limit = maxBytes % 2 ** 20 === 0 ? `${maxBytes / 2 ** 20} MiB` : `${maxBytes} bytes`;
  return new BodyError(413, "TooLarge", `The body is larger than ${limit}.`);
}

function aborted(): BodyError {
  return new BodyError(400, "Aborted", "The connection closed before the whole body arrived.");
}
