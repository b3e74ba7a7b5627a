import { isDeepStrictEqual } from "node:util";
import type { Environment } from "../../core/environment.js";
import { Listeners } from "../../core/listeners.js";
import { Problem } from "../../core/problem.js";
import { type ResourceKey, resourceKey, type SecretData } from "../../resources/resource.js";
import { diskTree } from "../files/disk-tree.js";
import { DiskWatcher } from "../files/disk-watcher.js";
import { EnvironmentSecrets } from "./environment-secrets.js";
import { SETTLE_MS } from "./limits.js";
import { SecretsFolder } from "./secrets-folder.js";
import { SerialJob } from "./serial-job.js";

export interface LocalSecretsOptions {
  secretsDir?: string;
  environment: Environment;
  /** Follows the folder until `stop`. */
  watch?: boolean;
}

/** The Secrets of `--secrets-dir` and then of the environment. They serve every namespace. */
export class LocalSecrets {
  /** Hears of each Secret that changed after it was read. */
  readonly changes = new Listeners<[key: ResourceKey]>();
  /** Hears of the end of each scan of the folder. */
  readonly scans = new Listeners<[]>();
  readonly #environment: EnvironmentSecrets;
  readonly #folder: SecretsFolder | undefined;
  readonly #watcher: DiskWatcher | undefined;
  readonly #job = new SerialJob(() => this.#scan());
  /** The namespaces in which each name was read. */
  readonly #readers = new Map<string, Set<string>>();
  /** What the environment gave for each name that it had. */
  readonly #fromEnvironment = new Map<string, SecretData>();

  constructor({ secretsDir, environment, watch }: LocalSecretsOptions) {
    this.#environment = new EnvironmentSecrets(environment);
    if (secretsDir === undefined) return;
    this.#watcher = watch ? new DiskWatcher(secretsDir, /^/) : undefined;
    this.#watcher?.onChange.add(() => void this.#job.run());
    this.#folder = new SecretsFolder(diskTree(secretsDir, this.#watcher));
  }

  get problems(): string[] {
    return this.#folder?.problems ?? [];
  }

  async start(): Promise<void> {
    await this.#job.run();
    const failure = this.#folder?.failure;
    if (failure) throw new Problem("InvalidSecretsDir", `--secrets-dir ${failure}`, { terminal: true });
  }

  async stop(): Promise<void> {
    this.#watcher?.close();
    await this.#job.stop();
  }

  /** Use `lookupKey` on the result, since the environment loses case. Throws for a Secret that cannot be read. */
  read(namespace: string, name: string): SecretData | undefined {
    this.#readers.set(name, (this.#readers.get(name) ?? new Set<string>()).add(namespace));
    return this.#folder?.get(name) ?? this.#readEnvironment(name);
  }

  /** The names of the Secrets that manifests refer to, which settle whose each variable is. */
  setNamesInUse(namesInUse: () => string[]): void {
    if (this.#environment.empty) return;
    const names = new Set(namesInUse());
    this.#environment.setNamesInUse(names);
    for (const name of new Set([...names, ...this.#fromEnvironment.keys()])) {
      const [before, now] = [this.#fromEnvironment.get(name), this.#readEnvironment(name)];
      if (!isDeepStrictEqual(before, now)) this.#report(name);
    }
  }

  #readEnvironment(name: string): SecretData | undefined {
    const data = this.#environment.get(name);
    if (data) this.#fromEnvironment.set(name, data);
    else this.#fromEnvironment.delete(name);
    return data;
  }

  #report(name: string): void {
    for (const namespace of this.#readers.get(name) ?? []) this.changes.notify(resourceKey("Secret", namespace, name));
  }

  async #scan(): Promise<void> {
    const folder = this.#folder;
    if (!folder) return;
    const changed = await (this.#watcher?.during(() => folder.scan()) ?? folder.scan());
    for (const name of changed) this.#report(name);
    if (folder.unsettled) this.#job.runWithin(SETTLE_MS);
    this.scans.notify();
  }
}

/** Reads the folder once. */
export async function loadLocalSecrets(options: Omit<LocalSecretsOptions, "watch">): Promise<LocalSecrets> {
  const secrets = new LocalSecrets(options);
  await secrets.start();
  return secrets;
}
