import { isUtf8 } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { type Kind, parseKey, type ResourceKey } from "../../resources/resource.js";
import { MAX_SHOWN_BODY_BYTES } from "../limits.js";
import type { Body, ResourceRef } from "../schemas/common.js";

export function refOf(key: ResourceKey): ResourceRef {
  const { kind, namespace, name } = parseKey(key);
  return { kind: kind as Kind, namespace, name };
}

export function bodyView(bytes: Buffer): Body {
  const shown = bytes.subarray(0, MAX_SHOWN_BODY_BYTES);
  const truncated = shown.length < bytes.length;
  if (!isUtf8(bytes)) return { text: shown.toString("base64"), encoding: "base64", truncated };
  // The decoder holds back a character that the cut went through.
  return { text: new StringDecoder().write(shown), encoding: "utf8", truncated };
}

export function textBody(text: string, truncated = false): Body {
  return { text, encoding: "utf8", truncated };
}
