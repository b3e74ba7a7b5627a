import { listAt, textAt } from "../../../core/json.js";
import { Problem } from "../../../core/problem.js";
import { redactSecrets, redactUrls } from "../../../core/redact.js";
import { printable, truncate } from "../../../core/text.js";
import type { Place } from "../place.js";
import type { Reply } from "./reply.js";

const LONGEST_QUOTE = 300;

/** What to do about GitHub's complaints. Where `mendable`, a change at GitHub can help, so Hookwright tries again. */
const COMPLAINTS = [
  {
    pattern: /already exists/i,
    mendable: true,
    fix: "Another hook has this URL and one of these events. Another Webhook holds it, or this credential cannot see it: an OAuth app's organization hooks are hidden from other tokens, and the reverse.",
  },
  { pattern: /more than \d+ hooks/i, mendable: true, fix: "Delete a hook there, or leave that event out." },
  { pattern: /spammed/i, mendable: true, fix: "Hookwright tries again later." },
  {
    pattern: /public internet|localhost|127\.0\.0\.1/i,
    fix: "Set --public-url, or the block's url, to an address that GitHub can reach.",
  },
  { pattern: /event/i, fix: "Check the names in events. Some exist for organizations only." },
];

/** An answer from GitHub that is not a success, with what to do about it. */
export class Refusal extends Problem {
  readonly status: number;

  constructor(reply: Reply, request: { purpose: string; place: Place; secrets: readonly string[] }) {
    const words = redactSecrets(redactUrls(wordsOf(reply)), request.secrets);
    const { reason, fix, terminal } = judge(reply.status, words, request.place);
    const quote = words && ` (${printable(truncate(words, LONGEST_QUOTE))})`;
    super(reason, `Cannot ${request.purpose} ${request.place.title}: GitHub answered ${reply.status}${quote}. ${fix}`, {
      terminal,
    });
    this.status = reply.status;
  }
}

export function isNotFound(error: unknown): boolean {
  return error instanceof Refusal && error.status === 404;
}

/** For a success that is not what the endpoint returns, such as a proxy's sign-in page. */
export function unexpectedReply(): Problem {
  const message = "The answer is not GitHub's API. Check the Secret's baseUrl: for Enterprise it ends in /api/v3.";
  return new Problem("ProviderUnavailable", message);
}

function wordsOf({ data }: Reply): string {
  const errors = listAt(data, "errors").map((error) =>
    typeof error === "string"
      ? error
      : (textAt(error, "message") ?? `${textAt(error, "field") ?? "a field"} is ${textAt(error, "code") ?? "invalid"}`),
  );
  return errors.join("; ") || (textAt(data, "message") ?? "");
}

function judge(status: number, words: string, place: Place): { reason: string; fix: string; terminal?: boolean } {
  if (status === 401)
    return { reason: "Unauthorized", fix: "Put a current token, or the App's id and key, in the Secret." };
  if (status === 403) return { reason: "Forbidden", fix: `The credential needs ${place.permission}.` };
  if (status === 404) {
    const fix = `That can also mean no permission: check the name and the Secret's baseUrl, and that the credential has ${place.permission}.`;
    return { reason: "NotFound", fix };
  }
  if (status !== 400 && status !== 422) return { reason: "ProviderUnavailable", fix: "Hookwright tries again later." };
  const complaint = COMPLAINTS.find(({ pattern }) => pattern.test(words));
  return { reason: "Rejected", fix: complaint?.fix ?? "Check the github block.", terminal: !complaint?.mendable };
}
