import { once } from "node:events";
import type { AddressInfo, Socket } from "node:net";
import { SMTPServer, type SMTPServerDataStream, type SMTPServerSession } from "smtp-server";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/problem.js";
import { MAX_BODY_BYTES, SMTP } from "../limits.js";
import type { Mailroom } from "./mailroom.js";

const CLOSE_GRACE_MS = 1000;

class SmtpRefusal extends Error {
  readonly responseCode: number;

  constructor(responseCode: number, message: string) {
    super(message);
    this.responseCode = responseCode;
  }
}

/** Takes mail for bins, and says 250 only once it is on disk. */
export class SmtpListener {
  readonly #server: SMTPServer;
  readonly #mailroom: Mailroom;
  readonly #logger: Logger;
  readonly #sockets = new Set<Socket>();
  readonly #working = new Set<Promise<void>>();
  #buffered = 0;

  constructor(mailroom: Mailroom, domain: string, logger: Logger) {
    this.#mailroom = mailroom;
    this.#logger = logger;
    this.#server = new SMTPServer({
      name: domain,
      banner: "Hookwright",
      // The library's built-in certificate has a published key, so TLS with it would protect nothing.
      disabledCommands: ["AUTH", "STARTTLS"],
      disableReverseLookup: true,
      size: MAX_BODY_BYTES,
      maxClients: SMTP.connections,
      maxRecipients: SMTP.recipients,
      socketTimeout: SMTP.idleMs,
      closeTimeout: CLOSE_GRACE_MS,
      onRcptTo: ({ address }, _session, done) => this.#answer(this.#admit(address), done),
      onData: (stream, session, done) => this.#answer(this.#receive(stream, session), done),
    });
    this.#server.on("error", (error) => logger.debug("an SMTP connection failed", { error: messageOf(error) }));
    this.#server.server.on("connection", (socket) => this.#watch(socket));
  }

  async listen(host: string, port: number): Promise<number> {
    const listener = this.#server.listen(port, host);
    await once(listener, "listening");
    return (listener.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    await new Promise<void>((resolve) => this.#server.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all(this.#working);
  }

  /** A client that trickles or never ends would otherwise keep its connection and its buffers for ever. */
  #watch(socket: Socket): void {
    const deadline = setTimeout(() => socket.destroy(), SMTP.connectionMs);
    this.#sockets.add(socket);
    socket.once("close", () => {
      clearTimeout(deadline);
      this.#sockets.delete(socket);
    });
  }

  async #admit(address: string): Promise<void> {
    if (!this.#mailroom.serves(address)) throw new SmtpRefusal(550, "Relaying denied: this is not our domain");
    if (!(await this.#mailroom.binFor(address))) throw new SmtpRefusal(550, "No token has this address");
  }

  async #receive(stream: SMTPServerDataStream, session: SMTPServerSession): Promise<void> {
    const { mailFrom, rcptTo } = session.envelope;
    const sender = mailFrom ? mailFrom.address : "";
    const client = { ip: session.remoteAddress, hostname: session.hostNameAppearsAs };
    const chunks: Buffer[] = [];
    let held = 0;
    let refusal: SmtpRefusal | undefined;
    try {
      // SMTP can answer only after the whole message, so one that is refused is read to its end and dropped.
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        refusal ??= this.#refusalFor(stream, chunk);
        if (refusal) continue;
        chunks.push(chunk);
        held += chunk.length;
        this.#buffered += chunk.length;
      }
      if (refusal) throw refusal;
      const envelope = { sender, recipients: rcptTo.map(({ address }) => address), ...client };
      const stored = await this.#mailroom.deliver(Buffer.concat(chunks.splice(0)), envelope);
      if (stored === 0) throw new SmtpRefusal(550, "No token has this address");
    } finally {
      this.#buffered -= held;
    }
  }

  #refusalFor(stream: SMTPServerDataStream, chunk: Buffer): SmtpRefusal | undefined {
    if (stream.sizeExceeded) return new SmtpRefusal(552, `A message may have at most ${MAX_BODY_BYTES} bytes`);
    const full = this.#buffered + chunk.length > SMTP.bufferedBytes;
    return full ? new SmtpRefusal(452, "Too much mail is arriving at once: try again") : undefined;
  }

  #answer(work: Promise<void>, done: (error?: Error) => void): void {
    const answered = work.then(
      () => done(),
      (error) => {
        if (error instanceof SmtpRefusal) return done(error);
        this.#logger.warn("cannot store an email", { error: messageOf(error) });
        done(new SmtpRefusal(451, "Cannot store mail at the moment: try again"));
      },
    );
    this.#working.add(answered);
    void answered.then(() => this.#working.delete(answered));
  }
}
