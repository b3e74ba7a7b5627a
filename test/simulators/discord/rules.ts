import type { FieldError, Path } from "./errors.js";

/** A check of one value, which gives what is wrong with it. Null and absent values pass unless `required`. */
export type Rule = (value: unknown, path: Path) => FieldError[];

export const codePoints = (value: string) => [...value].length;

export function check(code: string, message: string, passes: (value) => boolean): Rule {
  return (value, path) => (value == null || passes(value) ? [] : [{ path, code, message }]);
}

/** Stops at the first rule that fails. */
export function all(...rules: Rule[]): Rule {
  return (value, path) => rules.reduce((found, rule) => (found.length > 0 ? found : rule(value, path)), []);
}

export function required(rule: Rule): Rule {
  return (value, path) =>
    value == null || (typeof value === "string" && value.trim() === "")
      ? [{ path, code: "BASE_TYPE_REQUIRED", message: "This field is required" }]
      : rule(value, path);
}

export function text(max: number, min = 0): Rule {
  return all(
    check("STRING_TYPE_CONVERT", "Could not interpret the value as a string.", (value) => typeof value === "string"),
    check("STRING_TYPE_ENCODING", "Not valid Unicode.", (value) => !/\p{Surrogate}/u.test(value)),
    check("BASE_TYPE_MAX_LENGTH", `Must be ${max} or fewer in length.`, (value) => codePoints(value) <= max),
    check("BASE_TYPE_BAD_LENGTH", `Must be between ${min} and ${max} in length.`, (value) => value.length >= min),
  );
}

export function integer(min: number, max: number): Rule {
  return all(
    check("NUMBER_TYPE_COERCE", "Value is not int.", Number.isInteger),
    check("NUMBER_TYPE_MIN", `int value should be greater than or equal to ${min}.`, (value) => value >= min),
    check("NUMBER_TYPE_MAX", `int value should be less than or equal to ${max}.`, (value) => value <= max),
  );
}

export function url(schemes = ["http:", "https:"], max = 2048): Rule {
  const wellFormed = (value) => !/\s/.test(value) && URL.canParse(value) && schemes.includes(new URL(value).protocol);
  return all(text(max), check("URL_TYPE_INVALID_URL", "Not a well formed URL.", wellFormed));
}

export function list(item: Rule, max: number, min = 0): Rule {
  return all(
    check("LIST_TYPE_CONVERT", "Only iterables may be used in a ListType", Array.isArray),
    check("BASE_TYPE_MAX_LENGTH", `Must be ${max} or fewer in length.`, (value) => value.length <= max),
    check("BASE_TYPE_MIN_LENGTH", `Must be ${min} or more in length.`, (value) => value.length >= min),
    (value, path) => (value ?? []).flatMap((entry, index) => required(item)(entry, [...path, index])),
  );
}

export function shape(members: Record<string, Rule>): Rule {
  const isObject = (value) => typeof value === "object" && !Array.isArray(value);
  return all(check("MODEL_TYPE_CONVERT", "Only dictionaries may be used in a ModelType", isObject), (value, path) =>
    value == null ? [] : Object.entries(members).flatMap(([key, rule]) => rule(value[key], [...path, key])),
  );
}

export const boolean = check("BOOLEAN_TYPE_CONVERT", "Must be true or false.", (value) => typeof value === "boolean");

export const snowflake = check(
  "NUMBER_TYPE_COERCE",
  "Value is not snowflake.",
  (value) => /^\d{1,20}$/.test(value) && (typeof value === "string" || Number.isSafeInteger(value)),
);
