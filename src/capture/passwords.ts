import { randomBytes, scrypt } from "node:crypto";
import { KeyedLock } from "../core/keyed-lock.js";
import { secureEquals } from "../core/secure-compare.js";
import { comeBackLater } from "./api-error.js";
import { PASSWORD } from "./limits.js";

// One of OWASP's equivalent settings, and the one that needs only 16 MiB.
const COST = { N: 2 ** 14, r: 8, p: 5 };
const KEY_BYTES = 32;

/** Hashes with scrypt, one at a time: the thread pool also serves files and DNS. */
export class Passwords {
  readonly #turns = new KeyedLock();
  #waiting = 0;

  async hash(password: string): Promise<string> {
    const salt = randomBytes(16).toString("base64");
    return ["scrypt", COST.N, COST.r, COST.p, salt, await this.#derive(password, salt, COST)].join("$");
  }

  async verify(password: string, hash: string): Promise<boolean> {
    const [, N, r, p, salt = "", key = ""] = hash.split("$");
    return secureEquals(await this.#derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) }), key);
  }

  async #derive(password: string, salt: string, cost: typeof COST): Promise<string> {
    if (this.#waiting >= PASSWORD.waiting) throw comeBackLater(429, "Too many passwords are being checked: try again");
    const run = (): Promise<string> =>
      new Promise((resolve, reject) =>
        scrypt(password.normalize("NFC"), salt, KEY_BYTES, cost, (error, key) =>
          error ? reject(error) : resolve(key.toString("base64")),
        ),
      );
    this.#waiting += 1;
    try {
      return await this.#turns.run("scrypt", run);
    } finally {
      this.#waiting -= 1;
    }
  }
}
