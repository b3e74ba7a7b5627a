import { Problem } from "../../core/problem.js";
import { plural } from "../../core/text.js";
import { parseKey, type ResourceKey } from "../../resources/resource.js";
import { type Diagnostic, fileError, formatDiagnostic, formatLocation } from "./diagnostic.js";
import type { Declaration, DeclaredResource, DeclaredSecret, ParsedFile } from "./parse-file.js";

/** What a tree of files declares. A file is taken whole or not at all, and a name that is declared twice is left out. */
export interface ManifestSet {
  resources: Map<ResourceKey, DeclaredResource>;
  secrets: Map<ResourceKey, DeclaredSecret>;
  /** Valid Secrets of files that have errors. */
  salvagedSecrets: Map<ResourceKey, DeclaredSecret>;
  /** Empty files and links to nothing, by their path below the root. What was declared there is not deleted. */
  gaps: Map<string, Diagnostic>;
  files: number;
  /** With any of these, that the set lacks a resource does not mean that it was deleted. */
  errors: Diagnostic[];
}

function duplicateError(second: Declaration, first: Declaration): Diagnostic {
  const { kind, namespace, name } = parseKey(second.key);
  const message = `${kind} ${namespace}/${name} is also declared at ${formatLocation(first)}: rename or remove one`;
  const { file, line, column } = second;
  return { severity: "error", file, line, column, field: "metadata.name", message };
}

/** `root` is the tree's name in messages. */
export function collectManifests(root: string, files: readonly ParsedFile[]): ManifestSet {
  const errors = files.flatMap((file) => file.errors);
  const first = new Map<ResourceKey, Declaration>();
  const repeated = new Set<ResourceKey>();
  for (const declared of files.flatMap((file) => [...file.resources, ...file.secrets])) {
    const earlier = first.get(declared.key);
    if (earlier) {
      errors.push(duplicateError(declared, earlier));
      repeated.add(declared.key);
    } else first.set(declared.key, declared);
  }
  if (errors.length === 0 && files.every((file) => file.objects === 0)) {
    const fix = "add a .yaml, .yml or .json file with one, or declare none with an empty kind: List";
    errors.push(fileError(root, `holds no manifests: ${fix}`));
  }

  const byKey = <Entry extends Declaration>(entries: Entry[]): Map<ResourceKey, Entry> =>
    new Map(entries.filter(({ key }) => !repeated.has(key)).map((entry) => [entry.key, entry]));
  const good = files.filter((file) => file.errors.length === 0);
  return {
    resources: byKey(good.flatMap((file) => file.resources)),
    secrets: byKey(good.flatMap((file) => file.secrets)),
    salvagedSecrets: byKey(files.flatMap((file) => (file.errors.length > 0 ? file.secrets : []))),
    gaps: new Map(
      files.flatMap(({ relativePath, file, gap }) =>
        gap === undefined ? [] : [[relativePath, { severity: "warning", file, message: gap }]],
      ),
    ),
    files: files.length,
    errors,
  };
}

/** For what cannot go on with a set that has errors. */
export function invalidManifests(errors: readonly Diagnostic[]): Problem {
  const lines = errors.map((error) => `\n  ${formatDiagnostic(error)}`).join("");
  return new Problem("InvalidManifests", `the manifests have ${plural(errors.length, "error")}:${lines}`, {
    terminal: true,
  });
}

/** For a tree that could not be read at all. */
export function unreadTree(errors: Diagnostic[]): ManifestSet {
  return { ...collectManifests("", []), errors };
}
