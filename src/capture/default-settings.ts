import type { BinSettings } from "../store/bins/bins.js";
import { BIN } from "./limits.js";

export const DEFAULT_SETTINGS: Readonly<BinSettings> = {
  alias: null,
  status: 200,
  content: "",
  contentType: "text/plain",
  delayMs: 0,
  cors: false,
  actions: false,
  expiryMs: null,
  expiryIsFlag: false,
  requestLimit: BIN.requests,
  byteLimit: BIN.bytes,
  passwordHash: null,
  listen: 0,
  description: null,
  groupId: null,
};
