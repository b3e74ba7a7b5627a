import { parseJson, stringifyJson } from "../../core/exact-json.js";
import { isJsonObject, type Json, type JsonObject, textAt, valueAt } from "../../core/json.js";
import { messageOf, Problem } from "../../core/problem.js";
import { codePointLength } from "../../core/text.js";
import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type { HookFields, HookTarget } from "../manager.js";
import type { Row } from "./api.js";

const MASKED = "**********";
const LONGEST_SECRET = 200;

function customPayloadOf({ customPayload }: ZammadBlock): Json {
  if (typeof customPayload !== "string") return customPayload ?? null;
  try {
    return parseJson(customPayload);
  } catch (error) {
    const message = `zammad.customPayload is not JSON (${messageOf(error)}). Write it as YAML, with each #{...} in quotes.`;
    throw new Problem("InvalidSpec", message, { terminal: true });
  }
}

function storedPayload({ values }: Row): Json {
  const text = values.customized_payload === true ? textAt(values, "custom_payload") : undefined;
  try {
    return text === undefined ? null : parseJson(text);
  } catch {
    return text ?? null;
  }
}

function settingsOf({ values }: Row): JsonObject {
  const settings = valueAt(values, "preferences.pre_defined_webhook");
  if (!isJsonObject(settings) || !textAt(values, "pre_defined_webhook_type")) return {};
  // Zammad's own form stores a setting that was left blank.
  return Object.fromEntries(
    Object.keys(settings).flatMap((key) => (textAt(settings, key) ? [[key, String(settings[key])]] : [])),
  );
}

export function wantedFields(block: ZammadBlock, name: string, { url }: HookTarget): HookFields {
  return {
    name: block.name ?? name,
    url: url ?? null,
    active: block.active,
    sslVerify: block.sslVerify,
    customPayload: customPayloadOf(block),
    predefined: block.predefined ?? null,
    predefinedSettings: { ...block.predefinedSettings },
    // Hookwright takes nothing else. Where the webhook points elsewhere, its method is not ours to say.
    ...(block.url === undefined && { method: "post" }),
  };
}

export function observedFields(row: Row): HookFields {
  const { values } = row;
  return {
    name: values.name ?? null,
    url: values.endpoint ?? null,
    active: values.active !== false,
    sslVerify: values.ssl_verify !== false,
    customPayload: storedPayload(row),
    predefined: textAt(values, "pre_defined_webhook_type") ?? null,
    predefinedSettings: settingsOf(row),
    method: textAt(values, "http_method")?.toLowerCase() ?? "post",
  };
}

/** Newer releases show the mask even where there is no secret. */
export function hasSecret({ values }: Row): boolean | undefined {
  const token = textAt(values, "signature_token");
  return token === MASKED ? undefined : token !== undefined;
}

/** Zammad sends no body, and so no signature, for such a payload. */
function sendsNoBody(payload: Json | undefined): boolean {
  return typeof payload === "object" && payload !== null && Object.keys(payload).length === 0;
}

/** The values that make a webhook as wanted. `current` keeps what the block does not speak of. */
export function webhookBody(wanted: HookFields, secret: string | undefined, current?: Row): JsonObject {
  if (secret !== undefined && codePointLength(secret) > LONGEST_SECRET) {
    throw new Problem(
      "Rejected",
      `Zammad takes a secret of at most ${LONGEST_SECRET} characters. Choose a shorter one.`,
      { terminal: true },
    );
  }
  const { name = null, url = null, active = true, sslVerify = true, customPayload = null, predefined = null } = wanted;
  const preferences = isJsonObject(current?.values.preferences) ? current.values.preferences : {};
  const ownUrl = wanted.method !== undefined;
  const asBearer = ownUrl && (sendsNoBody(customPayload) || sendsNoBody(current && storedPayload(current)));
  return {
    name,
    endpoint: url,
    active,
    ssl_verify: sslVerify,
    customized_payload: customPayload !== null,
    custom_payload: customPayload === null ? null : stringifyJson(customPayload, 2),
    pre_defined_webhook_type: predefined,
    preferences: { ...preferences, pre_defined_webhook: wanted.predefinedSettings ?? {} },
    ...(ownUrl && current && observedFields(current).method !== "post" && { http_method: "post" }),
    ...(secret !== undefined && { signature_token: secret }),
    ...(secret !== undefined && asBearer && { bearer_token: sendsNoBody(customPayload) ? secret : null }),
  };
}
