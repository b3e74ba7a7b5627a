import type { Json } from "../../core/json.js";
import { Problem } from "../../core/problem.js";
import { redactSecrets } from "../../core/redact.js";
import type { Credentials } from "./credentials.js";
import { ERROR_CODES, errorCodeOf, explainRefusal } from "./replies.js";

interface Refused {
  status: number;
  reply: Json | undefined;
  purpose: string;
  credentials: Credentials;
}

interface Verdict {
  reason: string;
  fix?: string;
  terminal?: boolean;
}

const NOT_FOUND_FIXES: Readonly<Record<number, string>> = {
  [ERROR_CODES.unknownChannel]: "Check channelId. A webhook can move only within its own server.",
  [ERROR_CODES.unknownGuild]: "Check the server's id, and that the bot is a member.",
  [ERROR_CODES.unknownWebhook]: "It was deleted at Discord.",
};

/** A 4xx from Discord's API, with what to do about it. */
export class Refusal extends Problem {
  readonly code: number | undefined;

  constructor({ status, reply, purpose, credentials }: Refused) {
    const code = errorCodeOf(reply);
    const { reason, fix, terminal } = judge(status, code, credentials);
    const message = `Cannot ${purpose}: ${explainRefusal(status, reply)} ${fix ?? ""}`.trim();
    super(reason, redactSecrets(message, [credentials.token]), { terminal });
    this.code = code;
  }
}

/** Only this code says that a webhook is gone. Any other 404 may come from a wrong base URL. */
export function isUnknownWebhook(error: unknown): boolean {
  return error instanceof Refusal && error.code === ERROR_CODES.unknownWebhook;
}

function judge(status: number, code: number | undefined, { kind }: Credentials): Verdict {
  if (status === 401) {
    const fix =
      kind === "bot" ? "Put a current botToken in the Secret." : "Copy the webhook's url into the Secret again.";
    return { reason: "Unauthorized", fix };
  }
  if (status === 404) return { reason: "NotFound", fix: NOT_FOUND_FIXES[code ?? 0] ?? "Check the Secret's baseUrl." };
  if (code === undefined) return { reason: "ProviderUnavailable", fix: "That answer came from a proxy, not the API." };
  if (status === 403) {
    return { reason: "Forbidden", fix: "Give the bot the permissions View Channel and Manage Webhooks there." };
  }
  // A full channel can gain room with no change on our side.
  return { reason: "Rejected", terminal: code !== ERROR_CODES.channelFull && code !== ERROR_CODES.guildFull };
}
