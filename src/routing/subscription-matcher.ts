import type { ReceivedEvent } from "../core/event.js";
import { messageOf } from "../core/problem.js";
import { sha256 } from "../core/secure-compare.js";
import { compileCondition, compileExpression } from "../expressions/expression.js";
import { inField } from "../expressions/expression-error.js";
import { textOf } from "../expressions/values.js";
import type { SubscriptionSpec } from "../resources/subscription.js";
import { takesType } from "./event-types.js";
import { contentOf, variablesOf } from "./event-view.js";
import type { Verdict } from "./routes.js";

/** Tests an event's type and the filter, and gives its order key. It never throws. */
export type Matcher = (event: ReceivedEvent) => Verdict;

const MAX_KEY_LENGTH = 128;
const TAKEN: Verdict = { taken: true };
const FILTERED: Verdict = { taken: false, reason: "Filter", message: "the filter is false" };

/** Throws a terminal Problem that names the field. */
export function compileMatcher(spec: SubscriptionSpec): Matcher {
  const { events, filter } = spec;
  const passes = filter === undefined ? undefined : inField("filter", () => compileCondition(filter));
  const orderKeyOf = compileOrderKey(spec);
  const wanted = events ? `events lists only ${events.join(", ")}` : "ping is taken only where events lists it";
  const otherType: Verdict = { taken: false, reason: "EventType", message: wanted };
  return (event) => {
    if (!takesType(events, event)) return otherType;
    try {
      if (passes && !passes(variablesOf(event))) return FILTERED;
    } catch (error) {
      const { fault } = contentOf(event);
      return { taken: false, reason: "FilterError", message: messageOf(error) + (fault ? `. ${fault}` : "") };
    }
    const orderKey = orderKeyOf?.(event);
    return orderKey === undefined ? TAKEN : { taken: true, orderKey };
  };
}

function compileOrderKey(spec: SubscriptionSpec): ((event: ReceivedEvent) => string | undefined) | undefined {
  const source = spec.orderBy ?? spec.destination.discord?.messageKey;
  if (source === undefined) return undefined;
  const field = spec.orderBy === undefined ? "destination.discord.messageKey" : "orderBy";
  const expression = inField(field, () => compileExpression(source));
  return (event) => {
    try {
      const value = expression.evaluate(variablesOf(event));
      if (value === null) return undefined;
      const key = textOf(value);
      // A key is indexed by the store, and PostgreSQL takes no NUL.
      return key === "" || key.length > MAX_KEY_LENGTH || /[\p{Cc}\p{Cs}]/u.test(key) ? sha256(key) : key;
    } catch {
      // An event without a key has no order to keep, and is delivered all the same.
      return undefined;
    }
  };
}
