import type { JsonObject } from "../../core/json.js";
import { keyOf, type ResourceKey, resourceKey } from "../../resources/resource.js";
import { type DeclaredReference, declaredReferences } from "../../resources/validation/declared-references.js";
import { type FieldPath, type Finding, formatPath } from "../../resources/validation/finding.js";
import { identify } from "../../resources/validation/identify.js";
import { likelyMistakes } from "../../resources/validation/likely-mistakes.js";
import { type Manifest, validateResource } from "../../resources/validation/validate-resource.js";
import { type SecretDocument, validateSecret } from "../../resources/validation/validate-secret.js";
import { decodeText } from "./decode-text.js";
import { type Diagnostic, fileError, type Position } from "./diagnostic.js";
import { MAX_FILE_ERRORS } from "./limits.js";
import { createPace, type Pace } from "./pace.js";
import { ContentError } from "./yaml/content-error.js";
import { readDocuments } from "./yaml/read-documents.js";
import type { YamlDocument } from "./yaml/value-builder.js";

export interface FileName {
  /** As messages show it. */
  file: string;
  /** Below the root of the tree, so the same however the root was spelled. */
  relativePath: string;
}

/** Where a resource or a Secret is declared. The position is that of its name. */
export interface Declaration extends FileName, Position {
  key: ResourceKey;
}

export interface DeclaredResource extends Declaration {
  manifest: Manifest;
  references: (DeclaredReference & Position)[];
  doubts: (Finding & Position)[];
}

export interface DeclaredSecret extends Declaration, SecretDocument {}

export interface ParsedFile extends FileName {
  resources: DeclaredResource[];
  secrets: DeclaredSecret[];
  /** Kubernetes objects of any kind, ours or not. */
  objects: number;
  /** Why there is nothing to read here, when that is no error. */
  gap?: string;
  errors: Diagnostic[];
}

type Located = Pick<YamlDocument, "value" | "locate">;

const CUT_SHORT = 'YAML reads " #" as the start of a comment and drops the rest: put the value in quotes';

export function unreadFile(name: FileName, ...problems: string[]): ParsedFile {
  const errors = problems.map((message) => fileError(name.file, message));
  return { ...name, resources: [], secrets: [], objects: 0, errors };
}

async function take(parsed: ParsedFile, { value, locate }: Located, pace: Pace): Promise<Finding[]> {
  await pace();
  const { value: type, findings } = identify(value);
  if (findings) return findings;
  if (type !== "data") parsed.objects += 1;
  if (type === "data" || type === "foreign") return [];
  if (type === "List") return takeItems(parsed, { value, locate }, pace);

  const place = { file: parsed.file, relativePath: parsed.relativePath, ...locate(["metadata", "name"]) };
  if (type === "Secret") {
    const { value: secret, findings = [] } = validateSecret(value as JsonObject);
    if (secret) parsed.secrets.push({ ...place, ...secret, key: resourceKey(type, secret.namespace, secret.name) });
    return findings;
  }
  const { value: manifest, findings: invalid } = validateResource(value);
  if (invalid) return invalid;
  const references = declaredReferences(manifest).map((reference) => ({ ...reference, ...locate(reference.path) }));
  const doubts = likelyMistakes(manifest).map((finding) => ({ ...finding, ...locate(finding.path) }));
  parsed.resources.push({ ...place, key: keyOf(manifest), manifest, references, doubts });
  return [];
}

async function takeItems(parsed: ParsedFile, list: Located, pace: Pace): Promise<Finding[]> {
  const { items } = list.value as JsonObject;
  if (!Array.isArray(items)) return [{ path: ["items"], message: 'a List needs "items": a list of resources, or []' }];
  const findings: Finding[] = [];
  for (const [index, value] of items.entries()) {
    const within = (path: FieldPath): FieldPath => ["items", index, ...path];
    const own = await take(parsed, { value, locate: (path) => list.locate(within(path)) }, pace);
    findings.push(...own.map(({ path, message }) => ({ path: within(path), message })));
  }
  return findings;
}

async function takeDocuments(parsed: ParsedFile, text: string): Promise<void> {
  const pace = createPace();
  for await (const document of readDocuments(text, pace)) {
    const before = parsed.resources.length;
    for (const { path, message } of await take(parsed, document, pace)) {
      if (parsed.errors.length === MAX_FILE_ERRORS) throw new ContentError("has more errors: mend the others first");
      const field = path.length > 0 && { field: formatPath(path) };
      parsed.errors.push({ severity: "error", file: parsed.file, ...document.locate(path), ...field, message });
    }
    // In another tool's document it may well be a comment.
    const [cut] = parsed.resources.length > before ? document.cutShort : [];
    if (cut) throw new ContentError(CUT_SHORT, cut);
  }
}

/** Reads and validates one file. Whatever is wrong with its content is in `errors`. */
export async function parseFile(name: FileName, bytes: Buffer): Promise<ParsedFile> {
  const parsed = unreadFile({ file: name.file, relativePath: name.relativePath });
  try {
    const text = decodeText(bytes);
    if (text.trim() === "") parsed.gap = "is empty";
    await takeDocuments(parsed, text);
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
    parsed.errors.push({ severity: "error", file: name.file, ...error.position, message: error.message });
  }
  return parsed;
}
