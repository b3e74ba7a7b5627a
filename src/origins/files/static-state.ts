import type { Cancel } from "../../core/clock.js";
import { resourceKey } from "../../resources/resource.js";
import type { Store } from "../../store/store.js";
import { type LocalSecretsOptions, loadLocalSecrets } from "../local/local-secrets.js";
import { recordChanges, undeclared } from "../local/record-changes.js";
import { ResourceIndex } from "../local/resource-index.js";
import { type GeneratedSecretRecord, originCollections, type ResourceRecord } from "../local/stored.js";
import type { DesiredState } from "../origin.js";
import { loadManifests } from "./load-manifests.js";
import { invalidManifests } from "./manifest-set.js";

interface StaticStateOptions extends Omit<LocalSecretsOptions, "watch"> {
  path: string;
  store?: Pick<Store, "records">;
}

const neverCalled = (): Cancel => () => {};

/**
 * The state that a server would hold after it applied these files, with nothing written. With a store, resources have
 * their recorded uids and statuses, and a held one that the files lack is listed with a `deletionTimestamp`.
 */
export async function loadStaticState(options: StaticStateOptions): Promise<DesiredState> {
  const set = await loadManifests(options.path);
  if (set.errors.length > 0) throw invalidManifests(set.errors);
  const collections = options.store && originCollections(options.store.records);
  const records = (await collections?.resources.all()) ?? new Map<string, ResourceRecord>();
  const generated = (await collections?.generatedSecrets.all()) ?? new Map<string, GeneratedSecretRecord>();

  const index = new ResourceIndex();
  index.apply(new Map([...records, ...recordChanges(records, set, undeclared(records, set).missing, Date.now())]));
  const localSecrets = await loadLocalSecrets({ secretsDir: options.secretsDir, environment: options.environment });
  localSecrets.setNamesInUse(() => index.secretNames());
  return {
    loaded: true,
    get: (kind, namespace, name) => index.get(kind, namespace, name),
    list: (kind, namespace) => index.list(kind, namespace),
    async readSecret(namespace, name) {
      const key = resourceKey("Secret", namespace, name);
      return set.secrets.get(key)?.data ?? localSecrets.read(namespace, name) ?? generated.get(key)?.data;
    },
    onChange: neverCalled,
    onLoad: neverCalled,
  };
}
