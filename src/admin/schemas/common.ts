import * as Type from "typebox/type";
import type { Json } from "../../core/json.js";
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from "../limits.js";

// A schema with a title becomes a named component of the OpenAPI description.

export const optional = Type.Optional;
export const string = (description: string): Type.TString => Type.String({ description });
export const count = (description: string): Type.TInteger => Type.Integer({ description });
export const boolean = (description: string): Type.TBoolean => Type.Boolean({ description });
export const time = (description: string): Type.TString => Type.String({ description, format: "date-time" });
export const json = (description: string): Type.TUnsafe<Json> => Type.Unsafe<Json>({ description });
export const nothing = (description: string): Type.TUnsafe<void> => Type.Unsafe<void>({ description });

export function oneOf<const Value extends string>(description: string, values: readonly Value[]): Type.TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: "string", description, enum: values });
}

export function nullable<Schema extends Type.TSchema>(schema: Schema): Type.TUnion<[Schema, Type.TNull]> {
  return Type.Union([schema, Type.Null()]);
}

export function fields<Properties extends Type.TProperties>(
  properties: Properties,
  options: { title?: string; description?: string } = {},
): Type.TObject<Properties> {
  return Type.Object(properties, { additionalProperties: false, ...options });
}

export function arrayOf<Item extends Type.TSchema>(description: string, item: Item): Type.TArray<Item> {
  return Type.Array(item, { description });
}

export function textMap(description: string): Type.TUnsafe<Record<string, string>> {
  return Type.Unsafe({ type: "object", description, additionalProperties: { type: "string" } });
}

export const WITHOUT_NUL = "^[^\\u0000]*$";

/** Text that reaches a query. PostgreSQL refuses a NUL in one. */
export function term(description: string, maxLength = 253): Type.TString {
  return Type.String({ description, minLength: 1, maxLength, pattern: WITHOUT_NUL });
}

export const namespaceParams = fields({ namespace: term("The namespace.") });
export const resourceParams = fields({ ...namespaceParams.properties, name: term("The resource's name.") });
export const idParams = fields({ id: term("The id.") });
export const resourceIdParams = fields({ ...resourceParams.properties, ...idParams.properties });

export const pageQuery = {
  per_page: optional(
    Type.Integer({ description: "Items on a page.", minimum: 1, maximum: MAX_PAGE_SIZE, default: DEFAULT_PAGE_SIZE }),
  ),
  cursor: optional(term("From the `Link` header of the page before.", 1024)),
};

export const rangeQuery = {
  since: optional(time("Only what happened at this time or later.")),
  until: optional(time("Only what happened up to this time.")),
};

export const typeQuery = { type: optional(term("This event type, and those below it.")) };

export const resourceRef = fields(
  {
    kind: oneOf("Its kind.", ["Webhook", "Subscription", "CaptureToken"]),
    namespace: string("Its namespace."),
    name: string("Its name."),
  },
  { title: "ResourceRef", description: "Names a resource, which may have been deleted since." },
);

export const body = fields(
  {
    text: string("The bytes."),
    encoding: oneOf("`base64` where the bytes are not UTF-8.", ["utf8", "base64"]),
    truncated: boolean("Whether `text` is only the beginning."),
  },
  { title: "Body", description: "A body, exactly as it was." },
);

export const errorReply = fields(
  { reason: string("The cause, as one CamelCase word."), message: string("The cause, and what to do.") },
  { title: "Error", description: "Why the request failed." },
);

export type ResourceRef = Type.Static<typeof resourceRef>;
export type Body = Type.Static<typeof body>;
export type ErrorReply = Type.Static<typeof errorReply>;
