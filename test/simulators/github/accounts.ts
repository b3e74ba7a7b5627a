import { generateKeyPairSync, type KeyObject, randomBytes, verify } from "node:crypto";
import { type Grant, isRepo, notFound, Refusal, type Reply } from "./model.js";

interface App {
  publicKey: KeyObject;
  installations: { id: string; owner: string; access: "read" | "write" }[];
}

/** Tokens and GitHub Apps. */
export class Accounts {
  #grants = new Map<string, Grant>();
  #apps = new Map<string, App>();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  addToken(access: Grant["access"] = { "*": "write" }, more: Partial<Grant> = {}, prefix = "ghp") {
    const token = `${more.oauthApp ? "gho" : prefix}_${randomBytes(18).toString("hex")}`;
    this.#grants.set(token, { access, account: token, ...more });
    return token;
  }

  /** Revokes every token that starts so: a whole token, or `ghs_` for those of installations. */
  revoke(start: string) {
    for (const token of this.#grants.keys()) if (token.startsWith(start)) this.#grants.delete(token);
  }

  /** An App installed on these owners. Its key is PKCS#1, as GitHub hands it out. */
  addApp(owners: Record<string, "read" | "write">) {
    const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    const appId = String(1000 + this.#apps.size);
    const installations = Object.entries(owners).map(([owner, access], n) => ({ id: `${appId}${n}`, owner, access }));
    this.#apps.set(appId, { publicKey, installations });
    return {
      appId,
      privateKey: String(privateKey.export({ type: "pkcs1", format: "pem" })),
      installationIds: Object.fromEntries(installations.map(({ owner, id }) => [owner, id])),
    };
  }

  grantOf(token: string): Grant {
    const grant = this.#grants.get(token);
    if (!grant || (grant.expiresAt ?? Infinity) <= this.#now()) throw new Refusal(401, "Bad credentials");
    return grant;
  }

  findInstallation(jwt: string, place: string): Reply {
    const found = this.#appOf(jwt).installations.find(({ owner }) => owner === place.split("/")[0]);
    if (!found) throw notFound();
    return { status: 200, body: { id: Number(found.id) } };
  }

  issueToken(jwt: string, installationId: string): Reply {
    const found = this.#appOf(jwt).installations.find(({ id }) => id === installationId);
    if (!found) throw notFound();
    const expiresAt = this.#now() + 3_600_000;
    const token = this.addToken({ [found.owner]: found.access }, { account: found.id, expiresAt }, "ghs");
    return { status: 201, body: { token, expires_at: new Date(expiresAt).toISOString() } };
  }

  #appOf(jwt: string): App {
    const [header, claims = "", signature] = jwt.split(".");
    if (!signature) throw new Refusal(401, "A JSON web token could not be decoded");
    const { iss, iat, exp } = JSON.parse(Buffer.from(claims, "base64url").toString());
    const app = this.#apps.get(String(iss));
    if (
      !app ||
      !verify("sha256", Buffer.from(`${header}.${claims}`), app.publicKey, Buffer.from(signature, "base64url"))
    ) {
      throw new Refusal(401, "A JSON web token could not be decoded");
    }
    const now = this.#now() / 1000;
    if (iat > now || exp <= now || exp > now + 600) throw new Refusal(401, "'Expiration time' claim ('exp') is wrong");
    return app;
  }
}

/** No access is a 404, and too little a 403 that names the permission. */
export function checkAccess({ access }: Grant, place: string, method: string) {
  const level = access[place] ?? access[place.split("/")[0] ?? ""] ?? access["*"];
  if (!level) throw notFound();
  if (level === "write" || method === "GET") return;
  const headers = { "x-accepted-github-permissions": `${isRepo(place) ? "repository" : "organization"}_hooks=write` };
  throw new Refusal(403, "Resource not accessible by personal access token", { headers });
}
