import { isJsonObject, type JsonObject } from "../../core/json.js";
import { KINDS } from "../kinds.js";
import { API_VERSION, GROUP, type Kind } from "../resource.js";
import { didYouMean, nearest } from "./did-you-mean.js";
import { quoted, type Validated } from "./finding.js";

/** `foreign` is another tool's Kubernetes object, and `data` is no Kubernetes object at all. */
type DocumentType = Kind | "Secret" | "List" | "foreign" | "data";

const OUR_KINDS = Object.keys(KINDS);
const OUR_LISTS = OUR_KINDS.map((kind) => `${kind}List`);

function wrong(field: string | undefined, message: string): Validated<never> {
  return { findings: [{ path: field === undefined ? [] : [field], message }] };
}

function missing(document: JsonObject, field: string, example: string): Validated<never> {
  const slip = Object.keys(document).find((name) => name !== field && nearest(name, [field]));
  if (slip) return wrong(slip, `unknown field ${quoted(slip)}, did you mean "${field}"?`);
  return wrong(field, `missing field "${field}": add ${field}: ${example}`);
}

function isOurGroup(apiVersion: unknown): boolean {
  return typeof apiVersion === "string" && nearest(apiVersion.split("/")[0] ?? "", [GROUP, "hookwright"]) !== undefined;
}

function identifyOurs(document: JsonObject): Validated<DocumentType> {
  const { apiVersion, kind } = document;
  if (typeof kind !== "string") return missing(document, "kind", OUR_KINDS.join(" or "));
  if (kind === "Secret" || kind === "List") return wrong("apiVersion", `a ${kind} has apiVersion: v1`);
  if (apiVersion !== API_VERSION) {
    return wrong("apiVersion", `unknown apiVersion ${quoted(String(apiVersion))}, did you mean "${API_VERSION}"?`);
  }
  if (OUR_KINDS.includes(kind)) return { value: kind as Kind };
  if (OUR_LISTS.includes(kind)) return { value: "List" };
  const fix = didYouMean(kind, OUR_KINDS) || `: the kinds are ${OUR_KINDS.join(", ")}`;
  return wrong("kind", `unknown kind ${quoted(kind)}${fix}`);
}

/** For an apiVersion with no group, where Kubernetes has no kind that is named like ours. */
function identifyCore(apiVersion: string, kind: string): Validated<DocumentType> {
  if (OUR_KINDS.includes(kind)) return wrong("apiVersion", `a ${kind} has apiVersion: ${API_VERSION}`);
  if (kind === "List" || kind === "SecretList") return { value: "List" };
  if (kind === "Secret") {
    return apiVersion === "v1" ? { value: "Secret" } : wrong("apiVersion", "a Secret has apiVersion: v1");
  }
  const meant = didYouMean(kind, ["Secret", "List"]);
  return meant ? wrong("kind", `unknown kind ${quoted(kind)}${meant}`) : { value: "foreign" };
}

function identifyUnversioned(document: JsonObject): Validated<DocumentType> {
  const { kind } = document;
  if (kind === "Secret" || kind === "List") return missing(document, "apiVersion", "v1");
  const looksLikeOne = kind === undefined && "metadata" in document && "spec" in document;
  if (looksLikeOne || (typeof kind === "string" && OUR_KINDS.includes(kind))) {
    return missing(document, "apiVersion", API_VERSION);
  }
  return { value: "data" };
}

/**
 * Tells our documents from the others that may lie beside them. One that is nearly ours is an error: to skip it
 * would read as its deletion.
 */
export function identify(document: unknown): Validated<DocumentType> {
  if (Array.isArray(document)) {
    if (!document.some((item) => isJsonObject(item) && isOurGroup(item.apiVersion))) return { value: "data" };
    return wrong(undefined, 'a bare list is not a manifest: put "---" between resources, or use kind: List');
  }
  if (!isJsonObject(document)) return wrong(undefined, "this is not a manifest: start with apiVersion and kind");
  const { apiVersion, kind } = document;
  if (typeof apiVersion !== "string") return identifyUnversioned(document);
  if (isOurGroup(apiVersion)) return identifyOurs(document);
  if (typeof kind !== "string") {
    return "data" in document || "stringData" in document ? missing(document, "kind", "Secret") : { value: "data" };
  }
  return apiVersion.includes("/") ? { value: "foreign" } : identifyCore(apiVersion, kind);
}
