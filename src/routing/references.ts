import type { Kind, ResourceOfKind, SecretData, SecretKeyRef } from "../resources/resource.js";

/** The signing secrets of a Webhook or a Subscription. */
export interface SigningSecrets {
  /** Newest first, and never empty: the current one, then those still in their grace period. */
  at(now: number): readonly string[];
}

/**
 * What one resource may read: its own namespace, and nothing else. Each read is remembered, found or not, so that
 * whatever was built from it is built again when it changes.
 */
export interface References {
  /** Throws `SecretNotFound`. */
  secret(name: string): Promise<SecretData>;
  /** Throws `SecretNotFound` or `SecretKeyNotFound`. */
  secretKey(ref: SecretKeyRef): Promise<string>;
  findSecret(name: string): Promise<SecretData | undefined>;
  /** Undefined also for one that is being deleted. */
  resource<K extends Kind>(kind: K, name: string): ResourceOfKind<K> | undefined;
  /** The resource's own, from `ref` or else generated. Throws `SecretNotFound` while there is none. */
  signingSecrets(ref: SecretKeyRef | undefined): Promise<SigningSecrets>;
  /** Masks every secret value that was read through this object. */
  redact(text: string): string;
}
