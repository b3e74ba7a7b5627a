import { generatedSecretName } from "../../resources/generated-secret.js";
import { type ResourceKey, resourceKey, type SecretData } from "../../resources/resource.js";
import { lookupKey } from "../../resources/secret-data.js";
import { didYouMean } from "../../resources/validation/did-you-mean.js";
import { type FieldPath, formatPath, quoted } from "../../resources/validation/finding.js";
import type { LocalSecrets } from "../local/local-secrets.js";
import { type Diagnostic, formatLocation, type Position } from "./diagnostic.js";
import type { ManifestSet } from "./manifest-set.js";
import type { DeclaredResource } from "./parse-file.js";

type Reference = DeclaredResource["references"][number];

// Each suggestion compares against every name of the kind.
const MOST_SUGGESTIONS = 100;

function warning(file: string, { line, column }: Position, path: FieldPath, message: string): Diagnostic {
  return { severity: "warning", file, line, column, field: formatPath(path), message };
}

function aliasWarnings(set: ManifestSet): Diagnostic[] {
  const owners = new Map<string, DeclaredResource>();
  return [...set.resources.values()].flatMap((declared) => {
    const alias = declared.manifest.kind === "CaptureToken" ? declared.manifest.spec.alias : undefined;
    if (alias === undefined) return [];
    const first = owners.get(alias.toLowerCase()) ?? declared;
    owners.set(alias.toLowerCase(), first);
    const message = `the alias ${quoted(alias)} is also claimed at ${formatLocation(first)}, and only one can have it`;
    return first === declared ? [] : warning(declared.file, declared, ["spec", "alias"], message);
  });
}

class ReferenceCheck {
  readonly #set: ManifestSet;
  readonly #localSecrets: LocalSecrets;
  readonly #generated: Set<ResourceKey>;
  #suggestions = 0;

  constructor(set: ManifestSet, localSecrets: LocalSecrets) {
    this.#set = set;
    this.#localSecrets = localSecrets;
    this.#generated = new Set(
      [...set.resources.values()].map(({ manifest: { kind, metadata } }) =>
        resourceKey("Secret", metadata.namespace, generatedSecretName(kind, metadata.name)),
      ),
    );
  }

  faultOf(namespace: string, reference: Reference): string | undefined {
    const { kind, name, path } = reference;
    if (kind === "Secret") return this.#secretFault(namespace, reference);
    const target = this.#set.resources.get(resourceKey(kind, namespace, name))?.manifest;
    if (!target)
      return `these manifests have no ${kind} ${quoted(name)} in ${namespace}${this.#suggest(namespace, reference)}`;
    if (target.kind !== "Webhook" || (path[1] === "destination") === (target.spec.discord !== undefined))
      return undefined;
    return target.spec.discord
      ? `${quoted(name)} is a Discord Webhook, which receives no events: name it under destination.discord`
      : `${quoted(name)} has no discord block: name a Webhook that has one`;
  }

  #secretFault(namespace: string, reference: Reference): string | undefined {
    const { name, key } = reference;
    const secretKey = resourceKey("Secret", namespace, name);
    const data: SecretData | undefined =
      this.#set.secrets.get(secretKey)?.data ?? this.#localSecrets.read(namespace, name);
    if (data) {
      if (key === undefined) return undefined;
      const value = lookupKey(data, key);
      if (value === undefined) return `the Secret ${quoted(name)} has no value for the key ${quoted(key)}`;
      if (value === value.trim()) return undefined;
      return `the key ${quoted(key)} of the Secret ${quoted(name)} starts or ends with a space, which counts as part of it`;
    }
    if (this.#generated.has(secretKey)) return undefined;
    const fix = this.#suggest(namespace, reference) || ": it must exist where the server runs";
    return `there is no Secret ${quoted(name)} in these manifests, --secrets-dir or the environment${fix}`;
  }

  #suggest(namespace: string, { kind, name }: Reference): string {
    this.#suggestions += 1;
    if (this.#suggestions > MOST_SUGGESTIONS) return "";
    const prefix = resourceKey(kind, namespace, "");
    const keys = [...(kind === "Secret" ? this.#set.secrets : this.#set.resources).keys()];
    return didYouMean(
      name,
      keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length)),
    );
  }
}

export function mistakeWarnings(set: ManifestSet): Diagnostic[] {
  return [...set.resources.values()].flatMap(({ file, doubts }) =>
    doubts.map((doubt) => warning(file, doubt, doubt.path, doubt.message)),
  );
}

/** What is valid in each manifest, and would still leave a resource not Ready unless the rest lives elsewhere. */
export function referenceWarnings(set: ManifestSet, localSecrets: LocalSecrets): Diagnostic[] {
  const resources = [...set.resources.values()];
  localSecrets.setNamesInUse(() =>
    resources.flatMap(({ references }) => references.filter(({ kind }) => kind === "Secret").map(({ name }) => name)),
  );
  const check = new ReferenceCheck(set, localSecrets);
  const unmet = resources.flatMap(({ file, manifest, references }) =>
    references.flatMap((reference) => {
      const fault = check.faultOf(manifest.metadata.namespace, reference);
      return fault === undefined ? [] : warning(file, reference, reference.path, fault);
    }),
  );
  return unmet.concat(aliasWarnings(set));
}
