import type { ReceivedEvent } from "../../../core/event.js";
import { Problem } from "../../../core/problem.js";
import { inField } from "../../../expressions/expression-error.js";
import { compileTemplate } from "../../../expressions/template.js";
import { RESERVED_HEADERS } from "../../../resources/destinations.js";
import { HEADER_NAME_PATTERN } from "../../../resources/fields.js";
import type { SecretData } from "../../../resources/resource.js";
import { lookupKey } from "../../../resources/secret-data.js";
import type { PayloadSpec } from "../../../resources/subscription.js";
import { compileScope, isSubscriptionPing } from "../../payload.js";
import { MAX_HEADER_VALUE_BYTES } from "../limits.js";

export type Headers = Record<string, string>;

const HEADER_NAME = new RegExp(HEADER_NAME_PATTERN);

/** Text as one header's value: line breaks become spaces, and the rest goes out as UTF-8. */
export function headerValue(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return Buffer.from(text.replace(/\p{Cc}+/gu, " ")).toString("latin1");
}

/** The spec's `headers`. Only values are templates, so an event cannot choose a name. */
export function compileHeaders(declared: Headers, payload: PayloadSpec | undefined): (event: ReceivedEvent) => Headers {
  const scopeOf = compileScope(payload);
  const templates = Object.entries(declared).map(([name, source]) => {
    const field = `destination.http.headers.${name}`;
    return { name: checkedName(name, field), field, template: inField(field, () => compileTemplate(source)) };
  });
  return (event) => {
    const headers: Headers = {};
    if (templates.length === 0) return headers;
    const scope = scopeOf(event);
    for (const { name, field, template } of templates) {
      try {
        headers[name] = checkedValue(
          inField(field, () => template.renderText(scope)),
          field,
        );
      } catch (error) {
        if (!isSubscriptionPing(event)) throw error;
      }
    }
    return headers;
  };
}

/** A `headersRef` Secret as headers. In a key from the environment, such as `X_API_KEY`, `_` stands for `-`. */
export function headersOfSecret(name: string, data: SecretData): Headers {
  const headers: Headers = {};
  for (const key of Object.keys(data)) {
    const value = lookupKey(data, key);
    const place = `Key "${key}" of Secret "${name}"`;
    const header = checkedName(key === key.toUpperCase() ? key.replaceAll("_", "-") : key, place);
    if (value === undefined) continue;
    if (/[\r\n]/.test(value)) throw invalid(`${place} has more than one line, and a header cannot.`);
    headers[header] = checkedValue(value, place);
  }
  return headers;
}

function checkedName(name: string, place: string): string {
  if (!HEADER_NAME.test(name)) throw invalid(`${place} is not a header's name.`);
  if (RESERVED_HEADERS.includes(name.toLowerCase())) throw invalid(`${place} is set by Hookwright. Leave it out.`);
  return name.toLowerCase();
}

function checkedValue(text: string, place: string): string {
  if (Buffer.byteLength(text) <= MAX_HEADER_VALUE_BYTES) return headerValue(text);
  throw invalid(`${place} is longer than ${MAX_HEADER_VALUE_BYTES} bytes.`);
}

function invalid(message: string): Problem {
  return new Problem("InvalidHeader", message, { terminal: true });
}
