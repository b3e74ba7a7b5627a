import { Problem } from "../core/problem.js";
import { redactSecrets } from "../core/redact.js";
import type { DesiredState } from "../origins/origin.js";
import { GENERATED_KEY, generatedSecretName } from "../resources/generated-secret.js";
import {
  type Kind,
  keyOf,
  type Resource,
  type ResourceOfKind,
  resourceKey,
  type SecretData,
  type SecretKeyRef,
} from "../resources/resource.js";
import { lookupKey } from "../resources/secret-data.js";
import { type Keyrings, secretsOf } from "./keyrings.js";
import type { References, SigningSecrets } from "./references.js";

export const keyringDependency = (key: string): string => `Keyring:${key}`;

interface ReferenceContext {
  state: DesiredState;
  keyrings?: Pick<Keyrings, "get">;
  /** Told of each read before it is made, so that a change during the read is not missed. */
  onRead?(dependency: string): void;
}

// These keys of a credentials Secret say where and who, and messages are clearer with them left in.
const PUBLIC_KEYS = ["baseUrl", "appId", "installationId", "username"];

export class NamespaceReferences implements References {
  readonly #owner: Resource;
  readonly #context: ReferenceContext;
  readonly #seen = new Set<string>();

  constructor(owner: Resource, context: ReferenceContext) {
    this.#owner = owner;
    this.#context = context;
  }

  async findSecret(name: string): Promise<SecretData | undefined> {
    const data = await this.#read(name);
    if (!data) return undefined;
    const open = PUBLIC_KEYS.map((key) => lookupKey(data, key));
    for (const value of Object.keys(data).map((key) => lookupKey(data, key))) {
      if (value !== undefined && !open.includes(value)) this.#seen.add(value);
    }
    return data;
  }

  async secret(name: string): Promise<SecretData> {
    const data = await this.findSecret(name);
    if (!data) throw this.#notFound(name);
    return data;
  }

  async secretKey(ref: SecretKeyRef): Promise<string> {
    const found = await this.#findKey(ref);
    if (found instanceof Problem) throw found;
    return found;
  }

  resource<K extends Kind>(kind: K, name: string): ResourceOfKind<K> | undefined {
    const { namespace } = this.#owner.metadata;
    this.#context.onRead?.(resourceKey(kind, namespace, name));
    const found = this.#context.state.get(kind, namespace, name);
    return found?.metadata.deletionTimestamp ? undefined : found;
  }

  async signingSecrets(ref: SecretKeyRef | undefined): Promise<SigningSecrets> {
    const { kind, metadata } = this.#owner;
    this.#context.onRead?.(keyringDependency(keyOf(this.#owner)));
    const keyring = await this.#context.keyrings?.get(this.#owner);
    const source = ref ?? { name: generatedSecretName(kind, metadata.name), key: GENERATED_KEY };
    // The keyring stands in while the Secret is missing or cannot be read: events must not be refused for that.
    const found = await this.#findKey(source).catch((error: unknown) => {
      if (!keyring) throw error;
      return keyring.current;
    });
    if (found instanceof Problem && !keyring) throw found;
    const declared = found instanceof Problem ? [] : [found];
    const at = (now: number): string[] => [...new Set([...declared, ...(keyring ? secretsOf(keyring, now) : [])])];
    const all = at(0);
    for (const secret of all) this.#seen.add(secret);
    return { at: all.length === 1 ? () => all : at };
  }

  redact(text: string): string {
    return redactSecrets(text, this.#seen);
  }

  #read(name: string): Promise<SecretData | undefined> {
    const { namespace } = this.#owner.metadata;
    this.#context.onRead?.(resourceKey("Secret", namespace, name));
    return this.#context.state.readSecret(namespace, name);
  }

  async #findKey({ name, key }: SecretKeyRef): Promise<string | Problem> {
    const data = await this.#read(name);
    if (!data) return this.#notFound(name);
    const value = lookupKey(data, key);
    if (value === undefined) {
      const others = Object.keys(data).filter((other) => other !== key);
      const hint = others.length > 0 ? `, or name one of its keys: ${others.slice(0, 10).join(", ")}` : "";
      return new Problem("SecretKeyNotFound", `Secret "${name}" has no value for the key "${key}". Add one${hint}.`);
    }
    this.#seen.add(value);
    return value;
  }

  #notFound(name: string): Problem {
    const { namespace } = this.#owner.metadata;
    return new Problem("SecretNotFound", `Secret "${name}" was not found in namespace "${namespace}". Create it.`);
  }
}
