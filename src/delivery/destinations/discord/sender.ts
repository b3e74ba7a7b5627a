import type { ReceivedEvent } from "../../../core/event.js";
import { type Json, textAt, valueAt } from "../../../core/json.js";
import { messageOf, Problem } from "../../../core/problem.js";
import { sha256 } from "../../../core/secure-compare.js";
import { formatWebhookUrl, isSnowflake, type WebhookAddress } from "../../../providers/discord/address.js";
import { ERROR_CODES, errorCodeOf } from "../../../providers/discord/replies.js";
import type { Attempt } from "../../../store/deliveries.js";
import { renderFailure } from "../attempt-record.js";
import type { OutgoingDelivery, Sender, SendOutcome } from "../destination.js";
import type { Compose } from "./compose.js";
import type { Answer, Transport, WebhookEndpoint } from "./endpoint.js";
import { REQUEST_TIMEOUT_MS } from "./limits.js";
import type { Keyed, LiveMessage, LiveMessages } from "./live-messages.js";
import {
  editRequest,
  executeRequest,
  type MessageRef,
  messageRequest,
  type Post,
  usesLayoutComponents,
  type WebhookRequest,
} from "./requests.js";

interface SenderParts {
  address: WebhookAddress;
  endpoint: WebhookEndpoint;
  transport: Transport;
  compose: Compose;
  keyOf(event: ReceivedEvent): Keyed | undefined;
  messages: LiveMessages;
}

const MISSING: readonly unknown[] = [ERROR_CODES.unknownMessage, ERROR_CODES.unknownChannel];
const NOT_EDITABLE: readonly unknown[] = [...MISSING, ERROR_CODES.threadArchived, ERROR_CODES.pollNotEditable];

export class DiscordSender implements Sender {
  readonly identity: string;
  /** An edit, a post in its place, and that post again under the webhook's own name. */
  readonly timeoutMs = 3 * REQUEST_TIMEOUT_MS;
  /** Keeps a channel in the order of its events. The rate limit allows little more. */
  readonly maxConcurrency = 1;
  readonly #parts: SenderParts;

  constructor(parts: SenderParts) {
    this.#parts = parts;
    this.identity = sha256(formatWebhookUrl(parts.address));
  }

  async send(delivery: OutgoingDelivery): Promise<SendOutcome> {
    const { keyOf, messages, address } = this.#parts;
    const keyed = keyOf(delivery.event);
    let recorded: LiveMessage | undefined;
    try {
      recorded = keyed && (await messages.find(keyed.key));
    } catch (error) {
      const message = `The store could not say which message to edit: ${messageOf(error)}`;
      return { result: "retry", attempt: { ...this.#noRequest(), failure: { cause: "network", message } } };
    }
    // A webhook can reach only its own messages, so one that was made again starts anew.
    const live = recorded?.webhookId === address.id ? recorded : undefined;
    // Replaying "opened" must not undo "merged".
    if (live && delivery.replay && delivery.event.receivedAt < live.eventTime) {
      return this.#withReceipt({ result: "succeeded", attempt: this.#noRequest() }, live);
    }
    return keyed?.deletes ? this.#delete(delivery, keyed, live) : this.#publish(delivery, keyed, live);
  }

  async fetchResult({ webhookId, messageId = "", threadId }: Record<string, string>): Promise<Json | undefined> {
    if (webhookId !== this.#parts.address.id) return undefined;
    const { outcome, reply } = await this.#call(messageRequest("GET", { messageId, threadId }));
    if (outcome.result === "succeeded") return reply;
    if (outcome.result === "gone" || MISSING.includes(errorCodeOf(reply))) return undefined;
    if (outcome.result !== "throttled") {
      throw new Problem("ProviderUnavailable", `Cannot fetch the message. ${outcome.attempt.failure?.message}`);
    }
    const { retryAfterMs } = outcome;
    throw new Problem("RateLimited", "Discord's rate limit is spent. Ask for the message again shortly.", {
      retryAfterMs,
    });
  }

  async #delete({ signal }: OutgoingDelivery, { key }: Keyed, live: LiveMessage | undefined): Promise<SendOutcome> {
    if (!live) return { result: "succeeded", attempt: this.#noRequest() };
    const { outcome, reply } = await this.#call(messageRequest("DELETE", live), signal);
    const alreadyGone = outcome.result === "failed" && MISSING.includes(errorCodeOf(reply));
    if (outcome.result !== "succeeded" && !alreadyGone) return outcome;
    await this.#parts.messages.forget(key);
    return { result: "succeeded", attempt: { ...outcome.attempt, failure: undefined } };
  }

  async #publish({ event, signal }: OutgoingDelivery, keyed?: Keyed, live?: LiveMessage): Promise<SendOutcome> {
    const { compose, address, messages, transport } = this.#parts;
    let post: Post;
    try {
      post = compose(event, address.threadId);
    } catch (error) {
      return renderFailure(error, transport.clock.now());
    }
    const { outcome, message } =
      (live && (await this.#edit(post, live, signal))) ?? (await this.#execute(post, signal));
    if (outcome.result !== "succeeded" || !message) return outcome;
    if (keyed) {
      const { messageId, threadId } = message;
      const shown = { eventTime: event.receivedAt, layoutComponents: usesLayoutComponents(post.message) };
      await messages.remember(
        keyed.key,
        { webhookId: address.id, messageId, threadId, ...shown },
        transport.clock.now(),
      );
    }
    return this.#withReceipt(outcome, message);
  }

  /** Undefined where the earlier message is gone, or cannot become this one. */
  async #edit(post: Post, live: LiveMessage, signal: AbortSignal): Promise<Published | undefined> {
    if (post.message.poll || (live.layoutComponents && !usesLayoutComponents(post.message))) return undefined;
    const { outcome, reply } = await this.#call(editRequest(post, live), signal);
    return NOT_EDITABLE.includes(errorCodeOf(reply)) ? undefined : { outcome, message: live };
  }

  async #execute(post: Post, signal: AbortSignal): Promise<Published> {
    const { outcome, reply } = await this.#call(executeRequest(post), signal);
    // Some of Discord's rules for names are not published.
    if ("username" in post.message && valueAt(reply, "errors.username")) {
      const { username: _refused, ...message } = post.message;
      return this.#execute({ ...post, message }, signal);
    }
    const messageId = textAt(reply, "id") ?? "";
    const threadId = post.message.thread_name ? textAt(reply, "channel_id") : post.threadId;
    return { outcome, message: isSnowflake(messageId) ? { messageId, threadId } : undefined };
  }

  #call(request: WebhookRequest, signal?: AbortSignal): Promise<Answer> {
    return this.#parts.endpoint.call(request, { ...this.#parts.transport, signal });
  }

  #noRequest(): Attempt {
    return { startedAt: this.#parts.transport.clock.now(), durationMs: 0 };
  }

  #withReceipt(
    { attempt }: { result: "succeeded"; attempt: Attempt },
    { messageId, threadId }: MessageRef,
  ): SendOutcome {
    const receipt = { webhookId: this.#parts.address.id, messageId, ...(threadId && { threadId }) };
    return { result: "succeeded", attempt: { ...attempt, receipt } };
  }
}

interface Published {
  outcome: SendOutcome;
  /** Absent for the github and slack formats, whose replies name no message. */
  message?: MessageRef;
}
