import { textAt } from "../../core/json.js";
import { compileExpression, type Variables } from "../../expressions/expression.js";
import { inField } from "../../expressions/expression-error.js";
import { textOf } from "../../expressions/values.js";
import type { GenericBlock } from "../../resources/blocks/generic.js";
import type { Inbox, Receiver } from "../receiver.js";
import { hmacScheme, tokenScheme } from "./header-schemes.js";
import { samples } from "./samples.js";
import type { Scheme } from "./scheme.js";
import { standardHeader, standardWebhooks } from "./standard-webhooks.js";
import { summarize } from "./summarize.js";

const SCHEMES: Readonly<Record<GenericBlock["verify"], (block: GenericBlock) => Scheme>> = {
  standard: () => standardWebhooks,
  hmac: hmacScheme,
  token: tokenScheme,
  none: () => ({ needsSecret: false, verify: () => undefined, sign: () => ({}) }),
};

export const genericReceiver: Receiver<GenericBlock> = {
  style: "standard",
  open,
  sign(message, block) {
    const scheme = block ? SCHEMES[block.verify](block) : standardWebhooks;
    return { headers: { "webhook-id": message.id, ...scheme.sign(message) } };
  },
  summarize,
  samples,
};

function open(block: GenericBlock): Inbox {
  const { needsSecret, secretHeaders, verify } = SCHEMES[block.verify](block);
  const typeOf = compileField(block, "eventType");
  const idOf = compileField(block, "eventId");
  return {
    needsSecret,
    secretHeaders,
    verify,
    identify(request, payload) {
      const variables = (): Variables => ({
        body: payload(),
        headers: request.headers,
        query: request.query,
        event: {},
      });
      return {
        type: typeOf?.(variables()) ?? textAt(payload(), "type") ?? "event",
        externalId: idOf ? idOf(variables()) : standardHeader(request, "id"),
      };
    },
  };
}

function compileField(
  block: GenericBlock,
  field: "eventType" | "eventId",
): ((variables: Variables) => string | undefined) | undefined {
  const source = block[field];
  if (source === undefined) return undefined;
  // These two make the event, so they cannot read it.
  const expression = inField(`generic.${field}`, () => compileExpression(source, ["body", "headers", "query"]));
  return (variables) => {
    try {
      return textOf(expression.evaluate(variables)) || undefined;
    } catch {
      // An authentic request is kept, whatever its shape.
      return undefined;
    }
  };
}
