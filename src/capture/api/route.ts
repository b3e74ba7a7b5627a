import type { IncomingMessage } from "node:http";
import type { Bin } from "../../store/bins/bins.js";
import type { Reply } from "../replies.js";
import type { Parameters } from "../search/filter.js";
import type { Input } from "./token-fields.js";

export interface Call {
  request: IncomingMessage;
  /** Of the query string. */
  parameters: Parameters;
  /** The body's fields. */
  input: Input;
  /** Whether it came with the API key. */
  hasKey: boolean;
}

export interface TokenCall extends Call {
  bin: Bin;
  /** What the pattern's groups matched. */
  parts: string[];
}

/** A route below `/token/<id>`. Its caller has been let in: `GET` reads the token, and any other method changes it. */
export type TokenRoute = [
  method: "GET" | "PUT" | "DELETE",
  pattern: RegExp,
  answer: (call: TokenCall) => Promise<Reply>,
];
