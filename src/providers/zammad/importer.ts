import { isJsonObject } from "../../core/json.js";
import type { ZammadBlock } from "../../resources/blocks/zammad.js";
import type { ImportedHook, Importer } from "../manager.js";
import { type Row, ZammadApi } from "./api.js";
import { calls, toDeclared } from "./triggers.js";
import { observedFields } from "./webhook-fields.js";

function imported(row: Row, triggers: Row[]): ImportedHook<ZammadBlock> {
  const { name, url, active, sslVerify, customPayload, predefined, predefinedSettings } = observedFields(row);
  const both = customPayload !== null && predefined !== null;
  const hasSettings = isJsonObject(predefinedSettings) && Object.keys(predefinedSettings).length > 0;
  const block = {
    name,
    url,
    active,
    sslVerify,
    ...(customPayload !== null && { customPayload }),
    ...(predefined !== null && { predefined }),
    ...(hasSettings && { predefinedSettings }),
    triggers: triggers.filter((trigger) => calls(trigger, row.id)).map(toDeclared),
  } as ZammadBlock;
  const notes = both
    ? ["Its custom payload is sent in place of the pre-defined one, and can read that one's settings."]
    : [];
  return { id: row.id, suggestedName: String(name), block, notes };
}

export const importer: Importer<ZammadBlock> = {
  places: {},
  async list(_place, connection) {
    const api = new ZammadApi(connection);
    const triggers = await api.list("trigger");
    return (await api.list("webhook")).map((row) => imported(row, triggers));
  },
};
