import { redactUrls } from "../../core/redact.js";
import type { GithubBlock } from "../../resources/blocks/github.js";
import type { ImportedHook, Importer } from "../manager.js";
import { readCredentials } from "./api/credentials.js";
import { PlaceApi } from "./api/place-api.js";
import { sessionFor } from "./api/session.js";
import { type GithubHook, listHooks } from "./hooks.js";
import { placeOf } from "./place.js";

export const githubImporter: Importer<GithubBlock> = {
  places: { org: "the organization whose hooks to import", repo: "the repository, as owner/name" },

  async list(given, { credentials, runtime, signal }) {
    const where = given?.flag === "org" ? { org: given.value } : { repo: given?.value };
    const place = placeOf(where);
    const api = new PlaceApi(sessionFor(readCredentials(credentials), runtime), place, { name: "import", signal });
    // Hooks of GitHub's retired services have no URL.
    const hooks = (await listHooks(api)).filter(({ url }) => /^https?:\/\//.test(url) && URL.canParse(url));
    return hooks.map((hook): ImportedHook<GithubBlock> => {
      const { id, url, events, active, contentType, insecureSSL } = hook;
      return {
        id,
        suggestedName: `${given?.value}-${new URL(url).hostname}`,
        // Adopting a hook should not send days of old events to a receiver that does not expect them.
        block: { ...where, url, events, active, contentType, insecureSSL, recoverMissed: false },
        notes: notesOn(hook),
      };
    });
  },
};

function notesOn({ url, hasSecret, basicAuth }: GithubHook): string[] {
  return [
    hasSecret && "Its secret cannot be read, and stays as it is. To manage it too, name it in secretRef.",
    basicAuth && "Its basic auth is left out here, and stays as it is. To manage it too, name it in basicAuthRef.",
    redactUrls(url) !== url && "Its URL seems to hold a token. Think before you commit it.",
    "With recoverMissed: true, GitHub is asked to redeliver what failed, starting with the last three days.",
  ].filter((note) => typeof note === "string");
}
