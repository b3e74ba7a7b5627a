import { resolve } from "node:path";
import type { Environment } from "../../core/environment.js";
import { type Credential, PROTOCOLS } from "./remote.js";

export interface GitAccess {
  environment: Environment;
  credential?: Credential | undefined;
  sshKeyFile?: string;
  knownHostsFile?: string;
}

// The other GIT_ variables could point git at another repository, or make it print the token.
const INHERITED_GIT = /^GIT_(SSL_|PROXY_SSL_|SSH(_COMMAND|_VARIANT)?$|EXEC_PATH$|CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)$)/;

function inherited(environment: Environment): Environment {
  const passes = (name: string): boolean => INHERITED_GIT.test(name) || !/^(GIT|HOOKWRIGHT)_/.test(name);
  return Object.fromEntries(Object.entries(environment).filter(([name]) => passes(name)));
}

/** Git runs this through a shell, so the paths reach it as variables. */
function sshVariables({ environment, sshKeyFile, knownHostsFile }: GitAccess): Environment {
  if (!sshKeyFile && !knownHostsFile && (environment.GIT_SSH_COMMAND || environment.GIT_SSH)) return {};
  const command = [
    "ssh -o BatchMode=yes -o ConnectTimeout=10 -o StrictHostKeyChecking=yes",
    sshKeyFile && '-o IdentitiesOnly=yes -i "$HOOKWRIGHT_SSH_KEY"',
    knownHostsFile && '-o GlobalKnownHostsFile=/dev/null -o "UserKnownHostsFile=\\"$HOOKWRIGHT_KNOWN_HOSTS\\""',
  ];
  return {
    GIT_SSH_COMMAND: command.filter(Boolean).join(" "),
    HOOKWRIGHT_SSH_KEY: sshKeyFile && resolve(sshKeyFile),
    HOOKWRIGHT_KNOWN_HOSTS: knownHostsFile && resolve(knownHostsFile),
  };
}

/** Unlike a header, a helper for one host gives nothing to the target of a redirect. `printf` is the shell's own. */
function credentialSettings({ origin }: Credential): [string, string][] {
  const answer = `printf 'username=%s\\npassword=%s\\n' "$HOOKWRIGHT_USERNAME" "$HOOKWRIGHT_PASSWORD"`;
  return [
    // Empties the list of helpers, so that none of the user's stores the token.
    ["credential.helper", ""],
    [`credential.${origin}.helper`, `!f() { test "$1" != get || ${answer}; }; f`],
  ];
}

/** The environment in which git asks no questions, and has the token in no argument and no file. */
export function gitEnvironment(access: GitAccess): Environment {
  const { credential } = access;
  const settings = [
    ["core.hooksPath", "/dev/null"],
    ["gc.auto", "0"],
    ["maintenance.auto", "false"],
    ...(credential ? credentialSettings(credential) : []),
  ];
  const numbered = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);
  return {
    ...inherited(access.environment),
    ...sshVariables(access),
    ...Object.fromEntries(numbered),
    GIT_CONFIG_COUNT: String(settings.length),
    GIT_ALLOW_PROTOCOL: PROTOCOLS.join(":"),
    GIT_TERMINAL_PROMPT: "0",
    GIT_ASKPASS: "",
    GCM_INTERACTIVE: "never",
    LC_ALL: "C",
    HOOKWRIGHT_USERNAME: credential?.username,
    HOOKWRIGHT_PASSWORD: credential?.password,
  };
}
