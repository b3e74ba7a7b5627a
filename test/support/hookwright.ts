import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import type { Kind } from "../../src/resources/resource.js";
import { cleanUpLater, temporaryFolder } from "./cleanup.js";
import { type CliOptions, runCli } from "./cli.js";
import { freePort } from "./http-server.js";
import { asProcess, inProcess, type Launched, type Launcher, type LaunchOptions } from "./launchers.js";
import { type Manifests, toYaml } from "./manifests.js";

export { runCli };

export interface HookwrightOptions extends LaunchOptions {
  /** Written to main.yaml in `manifestDir`. */
  manifests?: Manifests;
  /** In place of `-f <manifestDir>`. */
  origin?: string[];
  /** They come last, so they win. */
  flags?: string[];
}

/** A server with folders and ports of its own, which outlive restarts. A name is `name` or `namespace/name`. */
export class Hookwright {
  readonly dir = temporaryFolder();
  readonly manifestDir = join(this.dir, "manifests");
  readonly dataDir = join(this.dir, "data");
  readonly apiKey = "test-api-key-0123456789abcdef";
  publicUrl = "";
  adminUrl = "";
  readonly #options: HookwrightOptions;
  readonly #launch: Launcher;
  readonly #runs: Launched[] = [];

  constructor(options: HookwrightOptions, launch: Launcher) {
    this.#options = options;
    this.#launch = launch;
    mkdirSync(this.manifestDir);
    if (options.manifests) this.apply(options.manifests);
    cleanUpLater(() => this.stop());
  }

  /** Resolves once the resources are loaded, unless `ready` is false. */
  async start({ ready = true } = {}) {
    this.publicUrl ||= `http://127.0.0.1:${await freePort()}`;
    this.adminUrl ||= `http://127.0.0.1:${await freePort()}`;
    const { origin = ["-f", this.manifestDir], flags = [] } = this.#options;
    const ports = ["--port", new URL(this.publicUrl).port, "--admin-port", new URL(this.adminUrl).port];
    const settings = ["--data-dir", this.dataDir, "--api-key", this.apiKey, "--shutdown-grace", "2s"];
    this.#runs.push(await this.#launch([...origin, ...ports, ...settings, ...flags], this.#options));
    if (ready) await eventually(async () => expect((await this.api("/readyz")).status).toBe(200));
    return this;
  }

  async stop() {
    return this.#runs.at(-1)?.stop();
  }

  async kill() {
    await this.#runs.at(-1)?.kill();
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  get pid() {
    return this.#runs.at(-1)?.pid;
  }

  /** Of all runs. */
  get logText() {
    return this.#runs.map((run) => run.log()).join("");
  }

  get logs() {
    const lines = this.logText.split("\n").filter((line) => line.startsWith("{") && line.endsWith("}"));
    return lines.map((line) => JSON.parse(line));
  }

  /** Replaces a manifest file, as an editor does. It does not wait: see `ready` and `update`. */
  apply(manifests: Manifests, file = "main.yaml") {
    const draft = join(this.dir, "draft");
    writeFileSync(draft, toYaml(manifests));
    renameSync(draft, join(this.manifestDir, file));
  }

  remove(file: string) {
    rmSync(join(this.manifestDir, file));
  }

  /** Applies manifests that change one resource's spec, and waits until that generation was reconciled. */
  async update(kind: Kind, name: string, manifests: Manifests, file = "main.yaml") {
    const before = (await this.get(kind, name))?.metadata.generation ?? 0;
    this.apply(manifests, file);
    await eventually(async () => expect((await this.status(kind, name))?.observedGeneration).toBeGreaterThan(before));
    return this.get(kind, name);
  }

  hookUrl(name: string) {
    return `${this.publicUrl}/hooks/${qualified(name).join("/")}`;
  }

  /** The admin API's path of a resource. */
  path(kind: Kind, name: string) {
    const [namespace, own] = qualified(name);
    return `/api/v1/namespaces/${namespace}/${kind.toLowerCase()}s/${own}`;
  }

  /** A request to the admin port, with the key. `json` is sent as the body. */
  api(path: string, { json, ...init }: RequestInit & { json?: unknown } = {}) {
    const headers = {
      authorization: `Bearer ${this.apiKey}`,
      ...(json !== undefined && { "content-type": "application/json" }),
      ...init.headers,
    };
    const content = json === undefined ? {} : { method: "POST", body: JSON.stringify(json) };
    return fetch(new URL(path, this.adminUrl), { ...content, ...init, headers });
  }

  /** Undefined for a 404. */
  async json(path: string) {
    const response = await this.api(path);
    const text = await response.text();
    if (response.status === 404) return undefined;
    if (!response.ok) throw new Error(`GET ${path} answered ${response.status}: ${text}`);
    return JSON.parse(text);
  }

  get(kind: Kind, name: string) {
    return this.json(this.path(kind, name));
  }

  async status(kind: Kind, name: string) {
    return (await this.get(kind, name))?.status;
  }

  /** Undefined while the condition speaks of an older generation. */
  async condition(kind: Kind, name: string, type = "Ready") {
    const resource = await this.get(kind, name);
    const found = resource?.status?.conditions?.find((condition) => condition.type === type);
    return found?.observedGeneration === resource?.metadata.generation ? found : undefined;
  }

  /** Waits until the resource is Ready, and returns it. */
  async ready(kind: Kind, name: string) {
    await eventually(async () =>
      expect(await this.condition(kind, name)).toEqual(expect.objectContaining({ status: "True" })),
    );
    return this.get(kind, name);
  }

  /** Runs a client command against this server. */
  cli(args: string[], options: CliOptions = {}) {
    const env = { HOOKWRIGHT_SERVER: this.adminUrl, HOOKWRIGHT_API_KEY: this.apiKey, ...options.env };
    return runCli(args, { cwd: this.dir, ...options, env });
  }
}

/** Unlike `expect.poll`, it also works in a `beforeAll`. */
export const eventually = (check: () => Promise<void>) => vi.waitFor(check, { timeout: 45_000, interval: 25 });

function qualified(name: string) {
  return name.includes("/") ? name.split("/") : ["default", name];
}

/** In this process: quick, and it takes a `clock`. It is stopped when the test, or after a `beforeAll` the file, ends. */
export function startHookwright(options: HookwrightOptions = {}) {
  return new Hookwright(options, inProcess).start();
}

/** As a process of its own, which can be killed. */
export function spawnHookwright(options: HookwrightOptions = {}) {
  return new Hookwright(options, asProcess).start();
}
