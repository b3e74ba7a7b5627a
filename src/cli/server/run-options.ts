import { type Command, InvalidArgumentError, type Option } from "commander";
import {
  allowEgressOption,
  commaList,
  databaseUrlOption,
  dataDirOption,
  durationOption,
  filenameOption,
  option,
  publicUrlOption,
  secretsDirOption,
  wholeNumber,
} from "../options.js";
import type { LogSettings } from "./logger.js";

export interface RunOptions {
  filename?: string;
  git?: string;
  ref?: string;
  path?: string;
  gitInterval: number;
  gitToken?: string;
  gitSshKey?: string;
  gitKnownHosts?: string;
  kubernetes?: boolean;
  namespace?: string[];
  kubeconfig?: string;
  context?: string;
  dataDir: string;
  databaseUrl?: string;
  secretsDir?: string;
  retention: number;
  host: string;
  adminHost?: string;
  port: number;
  adminPort: number;
  publicUrl?: string;
  smtpPort?: number;
  emailDomain?: string;
  apiKey?: string;
  allowEgress?: string[];
  anonymousTokens?: boolean;
  logLevel: LogSettings["level"];
  logFormat?: LogSettings["format"];
  shutdownGrace: number;
  shutdownDelay: number;
}

function portOption(flags: string, description: string): Option {
  const parse = wholeNumber(0, 65_535);
  return option(flags, description).argParser((text) => {
    if (!text.startsWith("tcp://")) return parse(text);
    throw new InvalidArgumentError(
      "Kubernetes set this for a Service of the same name: set enableServiceLinks: false.",
    );
  });
}

function groups(): Record<string, Option[]> {
  return {
    "Manifests from files or Git:": [
      filenameOption(),
      option("--git <url>", "a Git repository of manifests"),
      option("--ref <ref>", "its branch, tag or commit (default: its default branch)"),
      option("--path <dir>", "the folder inside it"),
      durationOption("--git-interval <duration>", "how often it is checked for a new commit", "30s", "100ms"),
      option("--git-token <token>", "a token for HTTPS, or user:token"),
      option("--git-ssh-key <file>", "a private key for SSH"),
      option("--git-known-hosts <file>", "the SSH host keys to trust"),
      secretsDirOption(),
    ],
    "Resources from Kubernetes:": [
      option("--kubernetes", "watch a cluster"),
      option("-n, --namespace <names>", "only these namespaces, separated by commas").argParser(commaList),
      option("--kubeconfig <file>", "the kubeconfig (default: the pod's account, $KUBECONFIG or ~/.kube/config)"),
      option("--context <name>", "its context"),
    ],
    "Storage:": [
      dataDirOption(),
      databaseUrlOption(),
      durationOption("--retention <duration>", "how long events and finished deliveries are kept", "7d", "1s"),
    ],
    "Network:": [
      option("--host <address>", "the address to listen on").default("127.0.0.1"),
      portOption("--port <port>", "the public port: hooks and captures").default(8080),
      option("--admin-host <address>", "the address of the admin port (default: --host)"),
      portOption("--admin-port <port>", "the admin port: console, API and metrics").default(8081),
      publicUrlOption(),
      portOption("--smtp-port <port>", "take email for CaptureTokens on this port"),
      option("--email-domain <name>", "the domain of their addresses (default: the public URL's host)"),
      option("--api-key <key>", "the key of both APIs (default: generated into the data folder)"),
      allowEgressOption(),
      option("--anonymous-tokens", "let anyone create request bins"),
    ],
    "Process:": [
      option("--log-level <level>", "the least that is logged")
        .choices(["debug", "info", "warn", "error"])
        .default("info"),
      option("--log-format <format>", "how lines are written (default: text on a terminal, else json)").choices([
        "text",
        "json",
      ]),
      durationOption("--shutdown-delay <duration>", "how long to go on serving after SIGTERM, unready", "0s"),
      durationOption("--shutdown-grace <duration>", "how long to wait then for requests in flight", "20s"),
    ],
  };
}

export function withRunOptions(command: Command): Command {
  for (const [heading, options] of Object.entries(groups())) {
    for (const flag of options) command.addOption(flag.helpGroup(heading));
  }
  return command;
}
