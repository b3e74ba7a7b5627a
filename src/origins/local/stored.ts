import type { Resource, ResourceKey, SecretData } from "../../resources/resource.js";
import type { Collection, Records } from "../../store/records.js";

// These shapes are part of the store's format: add to them, and never change them.

export interface ResourceRecord {
  uid: string;
  generation: number;
  creationTimestamp: string;
  deletionTimestamp?: string;
  held?: boolean;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  /** JSON text, which keeps integers past 2^53 and the order of a template's keys. */
  spec: string;
  status?: Resource["status"];
  /** The file that declares it. */
  relativePath: string;
}

export interface GeneratedSecretRecord {
  owner: ResourceKey;
  ownerUid: string;
  data: SecretData;
}

/** Written after the resources of a snapshot, so that it also says that there has been one. */
export interface AppliedRecord {
  revision?: string;
  /** Where the last valid snapshot was read. */
  location?: string;
  /** The file of each Secret document. Their values are never stored. */
  secretFiles: Record<ResourceKey, string>;
}

export const APPLIED_KEY = "applied";

interface OriginCollections {
  resources: Collection<ResourceRecord>;
  generatedSecrets: Collection<GeneratedSecretRecord>;
  applied: Collection<AppliedRecord>;
}

export function originCollections(records: Records): OriginCollections {
  return {
    resources: records.collection("resources"),
    generatedSecrets: records.collection("generated-secrets"),
    applied: records.collection("origin"),
  };
}
