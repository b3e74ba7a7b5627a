import { Optional } from "@marcbachmann/cel-js";
import { spend } from "./budget.js";
import { CHARACTERS_PER_STEP } from "./limits.js";
import { entriesOf } from "./values.js";

// What an operator or a function costs, paid before it runs: nothing large is built and only then refused.

const TIME_ZONE_STEPS = 1000;

const lengthOf = (value: unknown): number =>
  typeof value === "string" || value instanceof Uint8Array ? value.length : 0;
const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const isContainer = (value: unknown): value is object => typeof value === "object" && value !== null;

export function spendCharacters(count: number): void {
  spend(count / CHARACTERS_PER_STEP);
}

/** Pays as it walks, so a value that holds itself many times over stops the walk. */
function spendDeeply(value: unknown): void {
  spend(1);
  if (value instanceof Optional) spendDeeply(value.orValue(null));
  else if (Array.isArray(value)) for (const item of value) spendDeeply(item);
  else if (!isContainer(value) || value instanceof Uint8Array) spendCharacters(lengthOf(value));
  else for (const entry of entriesOf(value)) spendDeeply(entry);
}

export function spendOnOperator(operator: string, left: unknown, right: unknown): void {
  if (operator === "+") {
    spendCharacters(lengthOf(left) + lengthOf(right));
    spend(itemsOf(left).length + itemsOf(right).length);
  } else if (operator === "in" && Array.isArray(right)) spendDeeply(right);
  else if (operator === "in" || operator === "[]" || operator === "[?]")
    spendCharacters(lengthOf(operator === "in" ? left : right));
  else if (isContainer(left) && isContainer(right)) spendDeeply(left);
  else spendCharacters(Math.min(lengthOf(left), lengthOf(right)));
}

/** `operands` starts with the receiver, if there is one. */
export function spendOnCall(name: string, operands: unknown[]): void {
  for (const operand of operands) spendCharacters(lengthOf(operand));
  const [first, second, third] = operands;
  switch (name) {
    case "split":
      spend(occurrences(first, second));
      break;
    case "replace":
      spend(occurrences(first, second) * (1 + lengthOf(third) / CHARACTERS_PER_STEP));
      break;
    case "join":
      spendDeeply(first);
      spendCharacters(itemsOf(first).length * lengthOf(second));
      break;
    case "lastIndexOf":
      spendCharacters(lengthOf(first) * lengthOf(second));
      break;
    case "contains":
    case "indexOf":
      spendOnSearch(first, second);
      break;
    case "duration":
      // The library reads it with a backtracking pattern.
      spendCharacters(lengthOf(first) ** 3);
      break;
    case "json":
      spend(lengthOf(first) / 2);
      break;
    case "truncate":
      // Finding whole characters is slow, and slower the longer the text.
      if (typeof second === "bigint" && second > 0 && lengthOf(first) > second)
        spend(Number(second) * (10 + Number(second) / 100));
      break;
    default:
      if (first instanceof Date && typeof second === "string") spend(TIME_ZONE_STEPS);
  }
}

/** V8 searches in linear time only for a needle of up to 250 characters. */
function spendOnSearch(text: unknown, needle: unknown): void {
  if (lengthOf(needle) > 250) spendCharacters(lengthOf(text) * (lengthOf(needle) - 250));
}

function occurrences(text: unknown, needle: unknown): number {
  if (typeof text !== "string" || typeof needle !== "string") return 0;
  if (needle === "") return text.length;
  spendOnSearch(text, needle);
  let count = 0;
  for (let at = text.indexOf(needle); at !== -1; at = text.indexOf(needle, at + needle.length)) count += 1;
  return count;
}
