import type { Static } from "typebox/type";
import { arrayOf, boolean, fields, nullable, string, time } from "./common.js";

export const serverInfo = fields(
  {
    version: string("Hookwright's version."),
    public_url: string("Where hooks and bins are reached."),
    leader: boolean("Whether this replica reconciles."),
    loaded: boolean("Whether the resources have been loaded."),
    revision: nullable(string("With `--git`, the commit in force.")),
    problems: arrayOf("Why the newest manifests are not in force.", string("A problem.")),
    store_problem: nullable(string("Why the store cannot be used.")),
    namespaces: arrayOf("The namespaces that hold a resource.", string("A namespace.")),
  },
  { title: "Server", description: "The state of the replica that answered." },
);

export const session = fields(
  { token: string("Send it as a bearer token."), expires_at: time("When it ends.") },
  { title: "Session", description: "A console session. It can do all that the API key can, but read secrets." },
);

export const secretValue = fields(
  { name: string("The Secret."), key: string("Its key."), value: string("The value in force.") },
  { title: "SecretValue", description: "A resource's own secret." },
);

export type ServerInfo = Static<typeof serverInfo>;
export type Session = Static<typeof session>;
export type SecretValue = Static<typeof secretValue>;
