import type { GithubBlock } from "../../resources/blocks/github.js";
import type { Manager } from "../manager.js";
import { readCredentials } from "./api/credentials.js";
import { PlaceApi } from "./api/place-api.js";
import { sessionFor } from "./api/session.js";
import { readBasicAuth } from "./basic-auth.js";
import { GithubDeliveryLog } from "./delivery-log.js";
import { GithubHookClient } from "./hook-client.js";
import { BASIC_AUTH_FIELD, HookSettings } from "./hook-settings.js";
import { githubImporter } from "./importer.js";
import { placeOf } from "./place.js";

export const githubManager: Manager<GithubBlock> = {
  secretFields: [BASIC_AUTH_FIELD],
  importer: githubImporter,

  async connect(connection) {
    const credentials = readCredentials(connection.credentials);
    const { baseUrl } = credentials;
    const place = placeOf(connection.block);
    const scope = baseUrl + place.path;
    const auth = await readBasicAuth(connection);
    const api = new PlaceApi(sessionFor(credentials, connection.runtime), place, connection);
    const secrets = auth ? [auth.password, Buffer.from(`${auth.username}:${auth.password}`).toString("base64")] : [];
    return new GithubHookClient(api, new HookSettings(connection.block, auth, scope), {
      scope,
      baseUrl,
      viewer: credentials.kind === "token" && credentials.token.startsWith("gho_") ? "oauth-app" : "other",
      log: new GithubDeliveryLog(api, { baseUrl, secrets }),
    });
  },
};
