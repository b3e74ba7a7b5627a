import type { HuggingfaceBlock } from "../../resources/blocks/huggingface.js";
import type { ImportedHook, Importer } from "../manager.js";
import { HubApi, type HubWebhook } from "./api.js";

function imported({ id, url, watched, domains, state, hasSecret }: HubWebhook): ImportedHook<HuggingfaceBlock> {
  const block = { url, watched, domains, active: state === "enabled" } as HuggingfaceBlock;
  const notes = [
    state === "suspended" && "The Hub suspended it after failed deliveries. Set active to true to enable it again.",
    hasSecret && "It has a secret. Name that in spec.secretRef before you change url, watched or domains.",
  ];
  return { id, suggestedName: watched[0]?.name ?? "hub", block, notes: notes.filter((note) => note !== false) };
}

export const importer: Importer<HuggingfaceBlock> = {
  places: {},
  async list(_place, connection) {
    // One with no URL runs a Job, which a Webhook cannot describe.
    return (await new HubApi(connection).list()).filter(({ url }) => url !== undefined).map(imported);
  },
};
