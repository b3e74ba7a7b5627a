import { LRUCache } from "lru-cache";
import type { ReceivedEvent } from "../../../core/event.js";
import { sha256 } from "../../../core/secure-compare.js";
import { compileCondition, compileExpression, type Variables } from "../../../expressions/expression.js";
import { inField } from "../../../expressions/expression-error.js";
import { textOf } from "../../../expressions/values.js";
import type { DiscordDestinationSpec } from "../../../resources/destinations.js";
import type { ResourceKey } from "../../../resources/resource.js";
import { variablesOf } from "../../../routing/event-view.js";
import type { Collection, Records } from "../../../store/records.js";
import { isSubscriptionPing } from "../../payload.js";
import { MESSAGE_KEY_LIFETIME_MS } from "./limits.js";
import type { MessageRef } from "./requests.js";

/** The message that a key's events keep up to date. */
export interface LiveMessage extends MessageRef {
  webhookId: string;
  /** When the event that it shows was received. */
  eventTime: number;
  layoutComponents: boolean;
}

export interface Keyed {
  /** The record's key: a digest, since a `messageKey` is any text from an event. */
  key: string;
  deletes: boolean;
}

const UNSAVED_KEPT = 1000;

/** An expression that reads a missing field gives no key and deletes nothing, as a filter then does not match. */
export function compileKeying(
  subscription: ResourceKey,
  { messageKey, deleteWhen = "false" }: DiscordDestinationSpec,
): (event: ReceivedEvent) => Keyed | undefined {
  if (messageKey === undefined) return () => undefined;
  const { evaluate } = inField("destination.discord.messageKey", () => compileExpression(messageKey));
  const deletes = inField("destination.discord.deleteWhen", () => compileCondition(deleteWhen));
  return (event) => {
    const key = isSubscriptionPing(event) ? "" : textOf(unlessFailing(evaluate, event) ?? null);
    if (key === "") return undefined;
    return { key: sha256(`${subscription}\n${key}`), deletes: unlessFailing(deletes, event) ?? false };
  };
}

function unlessFailing<Result>(evaluate: (variables: Variables) => Result, event: ReceivedEvent): Result | undefined {
  try {
    return evaluate(variablesOf(event));
  } catch {
    return undefined;
  }
}

export class LiveMessages {
  readonly #collection: Collection<LiveMessage>;
  /** What the store could not take. The message is out, so to fail its delivery would post it twice. */
  readonly #unsaved = new LRUCache<string, LiveMessage>({ max: UNSAVED_KEPT });

  constructor(records: Records) {
    this.#collection = records.collection("discord-messages");
  }

  async find(key: string): Promise<LiveMessage | undefined> {
    return this.#unsaved.get(key) ?? (await this.#collection.get(key));
  }

  async remember(key: string, message: LiveMessage, now: number): Promise<void> {
    try {
      await this.#collection.put(key, message, { expiresAt: now + MESSAGE_KEY_LIFETIME_MS });
      this.#unsaved.delete(key);
    } catch {
      this.#unsaved.set(key, message);
    }
  }

  async forget(key: string): Promise<void> {
    this.#unsaved.delete(key);
    // A record that stays costs one edit of a missing message, which is then posted anew.
    await this.#collection.delete(key).catch(() => {});
  }
}
