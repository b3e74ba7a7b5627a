import type { Static } from "typebox/type";
import { destination } from "./destinations.js";
import {
  anyValue,
  atMostOneOf,
  choice,
  duration,
  exactlyOneOf,
  expression,
  flag,
  HINT,
  integer,
  LANGUAGE,
  list,
  map,
  object,
  optional,
  resourceName,
  text,
} from "./fields.js";
import { commonStatus, HISTORY_LENGTH, secretNameStatus, statusCount, statusText, statusTime } from "./status.js";

const labelValue = text("A label's value.", 63, { minLength: 0 });

const requirement = object(
  "A test of one label.",
  {
    key: text("The label.", 317),
    operator: choice("The test.", ["In", "NotIn", "Exists", "DoesNotExist"]),
    values: optional(list("For `In` and `NotIn`: the values.", labelValue, { minItems: 1, maxItems: 64 })),
  },
  {
    rules: [
      {
        rule: "(self.operator == 'In' || self.operator == 'NotIn') == has(self.values)",
        message: "set values when operator is In or NotIn, and only then",
      },
    ],
  },
);

const selector = object("Every Webhook in this namespace whose labels match. `{}` matches all.", {
  matchLabels: optional(map("Labels that must be equal.", labelValue, { maxProperties: 32 })),
  matchExpressions: optional(list("Tests that must all pass.", requirement, { maxItems: 32 })),
});

const source = object(
  "Where events come from.",
  {
    webhook: optional(resourceName("A Webhook.")),
    captureToken: optional(resourceName("A CaptureToken.")),
    selector: optional(selector),
  },
  { rules: [exactlyOneOf("webhook", "captureToken", "selector")] },
);

const eventType = text("An event type.", 200, {
  pattern: "^([^*]+|\\*)$",
  [HINT]: 'write a type such as pull_request, which also matches the types below it, or "*" alone',
});

const payload = object(
  "What is sent. If omitted: the bytes as received.",
  {
    template: optional(anyValue("Any YAML value, in which `$(...)` is CEL.", { [LANGUAGE]: "template" })),
    preset: optional(choice("A ready-made chat message.", ["discord", "slack", "mattermost", "rocketchat", "teams"])),
    omit: optional(
      list("Paths cut from the body first. `*` is any one key, `**` any depth.", text("A dotted path.", 256), {
        maxItems: 64,
      }),
    ),
  },
  { rules: [atMostOneOf("template", "preset")] },
);

export const subscriptionSpec = object("Which events go where.", {
  sources: list("Where events come from.", source, { minItems: 1, maxItems: 64 }),
  events: optional(
    list('The types to take, each with the types below it; `"*"` for all. If omitted: all but `ping`.', eventType, {
      minItems: 1,
      maxItems: 128,
    }),
  ),
  filter: optional(expression("CEL over `body`, `headers`, `query` and `event` that must be true.")),
  payload: optional(payload),
  destination,
  retry: object(
    "What follows a failed attempt.",
    {
      schedule: list("The waits between attempts, each jittered by a tenth.", duration("A wait."), {
        maxItems: 64,
        default: ["5s", "30s", "5m", "30m", "2h", "5h", "10h", "24h"],
      }),
    },
    { default: {} },
  ),
  rateLimit: optional(
    object("A limit over a sliding window. Excess waits; none is dropped.", {
      count: integer("Requests allowed in the window.", [1, 100_000]),
      per: duration("The window.", { min: "100ms" }),
    }),
  ),
  concurrency: integer("Requests in flight at once.", [1, 1024], { default: 64 }),
  orderBy: optional(
    expression("CEL for a key. Events with one key arrive in the order accepted, through retries too."),
  ),
  suspend: flag("Deliveries queue up and wait.", { default: false }),
});

const recentDelivery = object("A delivery.", {
  id: statusText("Its id, which is sent as `webhook-id`."),
  event: statusText("The event's type."),
  state: choice("Where it stands.", ["pending", "succeeded", "failed"]),
  statusCode: optional(statusCount("The HTTP status of the last attempt.")),
  attempts: statusCount("Attempts so far."),
  durationMs: optional(statusCount("How long the last attempt took.")),
  cause: optional(statusText("Why the last attempt failed, in a word.")),
  time: statusTime("When it was queued."),
});

export const subscriptionStatus = object("What Hookwright observed.", {
  ...commonStatus,
  secretName: secretNameStatus,
  deliveries: optional(
    object("Deliveries by state.", {
      pending: statusCount("Waiting or in flight."),
      succeeded: statusCount("Answered with a 2xx."),
      failed: statusCount("Given up on. They can be replayed."),
    }),
  ),
  filterErrors: optional(statusCount("Events that did not match because the filter failed, as on a missing field.")),
  lastFilterError: optional(statusText("The newest of those failures.")),
  recentDeliveries: optional(list("The newest deliveries.", recentDelivery, { maxItems: HISTORY_LENGTH })),
});

export type SubscriptionSpec = Static<typeof subscriptionSpec>;
export type SubscriptionStatus = Static<typeof subscriptionStatus>;
export type LabelSelector = Static<typeof selector>;
export type PayloadSpec = Static<typeof payload>;
export type PresetName = NonNullable<PayloadSpec["preset"]>;
