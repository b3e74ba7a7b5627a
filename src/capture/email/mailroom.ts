import { randomUUID } from "node:crypto";
import { domainToASCII } from "node:url";
import type { DesiredState } from "../../origins/origin.js";
import type { Bin, Bins, RequestDetails } from "../../store/bins/bins.js";
import type { KeyMask } from "../key-mask.js";
import { toFileEntry } from "../parsed-file.js";
import { findRecipient } from "../recipient.js";
import type { Recorder } from "../recorder.js";
import { parseEmail } from "./parse-email.js";

interface MailroomOptions {
  domain: string;
  bins: Bins;
  state: DesiredState;
  recorder: Recorder;
  mask: KeyMask;
}

interface Envelope {
  sender: string;
  recipients: string[];
  ip: string;
  /** The name that the client greeted with. */
  hostname: string;
}

/** Puts email into bins. It has no way to send any. */
export class Mailroom {
  readonly #options: MailroomOptions;

  constructor(options: MailroomOptions) {
    this.#options = options;
  }

  serves(address: string): boolean {
    const domain = domainToASCII(address.slice(address.lastIndexOf("@") + 1));
    return domain !== "" && domain === domainToASCII(this.#options.domain);
  }

  /** `name+anything@` reaches `name`. */
  binFor(address: string): Promise<Bin | undefined> {
    const [name = ""] = address.slice(0, address.lastIndexOf("@")).split("+");
    return findRecipient(this.#options.bins, this.#options.state, name);
  }

  /** Stores it once in each recipient's bin, and gives the number of bins that took it. */
  async deliver(raw: Buffer, { sender, recipients, ip, hostname }: Envelope): Promise<number> {
    const { recorder, mask } = this.#options;
    // Each bin learns only its own addresses: another recipient's would give that bin away.
    const addressed = new Map<string, { bin: Bin; destinations: string[] }>();
    for (const address of recipients) {
      const bin = await this.binFor(address);
      if (bin)
        addressed.set(bin.uuid, { bin, destinations: [...(addressed.get(bin.uuid)?.destinations ?? []), address] });
    }
    const body = mask.body(raw);
    const { headers, files, message } = await parseEmail(body);
    const common = { ip, hostname, url: null, rest: "", headers, fields: [], files: files.map(toFileEntry) };
    let stored = 0;
    for (const { bin, destinations } of addressed.values()) {
      // Decoding can bring out a key that the raw message hid.
      const text = mask.text(JSON.stringify({ ...common, email: { ...message, sender, destinations } }));
      const details: RequestDetails = JSON.parse(text);
      if (await recorder.record(bin, { uuid: randomUUID(), type: "email", method: null, details, body })) stored += 1;
    }
    return stored;
  }
}
