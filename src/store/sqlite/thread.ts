import { extname } from "node:path";
import { Worker } from "node:worker_threads";
import { messageOf, Problem } from "../../core/problem.js";
import type { Call, Operations, Reply } from "./protocol.js";

// It is a .ts file when the source runs through ts-node.
const WORKER = new URL(`./worker${extname(import.meta.url)}`, import.meta.url);

/** A database connection in a thread of its own, so that neither a sync nor a long read blocks the event loop. */
export class Thread {
  readonly #worker = new Worker(WORKER, { resourceLimits: { maxYoungGenerationSizeMb: 4 } });
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #ended: string | undefined;
  #turn: Promise<void> = Promise.resolve();

  constructor() {
    this.#worker.on("message", (reply: Reply) => this.#waiting.shift()?.(reply));
    this.#worker.on("error", (error) => this.#end(`the database thread crashed: ${messageOf(error)}`));
    this.#worker.on("exit", () => this.#end("the store is closed"));
  }

  /** Why it has ended, if it has. */
  get ended(): string | undefined {
    return this.#ended;
  }

  /** Waits for the connection to be free of transactions, and keeps it until the function given is called. */
  async reserve(): Promise<() => void> {
    const before = this.#turn;
    let release = (): void => {};
    this.#turn = new Promise((resolve) => {
      release = resolve;
    });
    await before;
    return release;
  }

  /** Runs inside whatever transaction is open. */
  callNow<Name extends keyof Operations>(
    name: Name,
    argument: Parameters<Operations[Name]>[0],
    transfer: ArrayBuffer[] = [],
  ): Promise<ReturnType<Operations[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#ended !== undefined) throw new Error(this.#ended);
      this.#worker.postMessage([name, argument] satisfies Call, transfer);
      this.#waiting.push((reply) => {
        if ("value" in reply) resolve(reply.value as ReturnType<Operations[Name]>);
        else reject(reply.reason ? new Problem(reply.reason, reply.error) : new Error(reply.error));
      });
    });
  }

  /** Runs between transactions. */
  async call<Name extends keyof Operations>(
    name: Name,
    argument: Parameters<Operations[Name]>[0],
    transfer?: ArrayBuffer[],
  ): Promise<ReturnType<Operations[Name]>> {
    const release = await this.reserve();
    const reply = this.callNow(name, argument, transfer);
    // The thread takes calls in order, so the next may be posted at once.
    release();
    return reply;
  }

  async close(): Promise<void> {
    if (this.#ended === undefined) await this.call("close", undefined);
    await this.#worker.terminate();
  }

  #end(reason: string): void {
    this.#ended ??= reason;
    for (const settle of this.#waiting.splice(0)) settle({ error: this.#ended, reason: undefined });
  }
}
