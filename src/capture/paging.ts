import { invalid } from "./api-error.js";
import { PAGE } from "./limits.js";
import type { Parameters } from "./search/filter.js";

export interface Paging {
  page: number;
  perPage: number;
  offset: number;
}

export function readPaging(parameters: Parameters): Paging {
  const read = (name: string, fallback: number): number => {
    const text = parameters[name];
    if (!text) return fallback;
    if (!/^[1-9]\d{0,8}$/.test(text)) throw invalid(name, "must be a whole number from 1");
    return Number(text);
  };
  const page = read("page", 1);
  const perPage = Math.min(read("per_page", PAGE.size), PAGE.maxSize);
  return { page, perPage, offset: (page - 1) * perPage };
}

/** A parameter that is one of `choices`, the first if omitted. */
export function readChoice<const Choice extends string>(
  parameters: Parameters,
  name: string,
  choices: readonly [Choice, ...Choice[]],
): Choice {
  const choice = parameters[name] ? choices.find((known) => known === parameters[name]) : choices[0];
  if (choice === undefined) throw invalid(name, `must be ${choices.join(" or ")}`);
  return choice;
}
