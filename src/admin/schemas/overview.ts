import type { Static } from "typebox/type";
import { arrayOf, boolean, count, fields, nullable, oneOf, resourceRef, string, time } from "./common.js";

const destination = fields({
  type: string("The destination's block: `http`, `discord` or `captureToken`."),
  label: string("Where it goes, without secrets."),
  resource: nullable(resourceRef),
});

const flowNode = fields(
  {
    ...resourceRef.properties,
    ready: oneOf("The status of the `Ready` condition.", ["True", "False", "Unknown"]),
    reason: string("Its reason."),
    message: string("Its message."),
    warning: nullable(string("What works but is unlikely to do what was meant.")),
    suspended: boolean("Whether the spec suspends it."),
    provider: nullable(string("A Webhook's provider, for people.")),
    emits: boolean("Whether it can be a source of events."),
    url: nullable(string("Where it receives.")),
    requests: nullable(count("What a CaptureToken holds.")),
    deliveries: nullable(
      fields({ pending: count("Waiting."), succeeded: count("Delivered."), failed: count("Given up on.") }),
    ),
    sources: arrayOf("What a Subscription names or selects.", resourceRef),
    destination: nullable(destination),
  },
  { title: "FlowNode", description: "A resource's place in the flow, and its health." },
);

export const overview = fields(
  { nodes: arrayOf("Every resource.", flowNode) },
  { description: "The flow from sources through Subscriptions to destinations." },
);

export const connections = fields(
  {
    node: flowNode,
    subscriptions: arrayOf("Those that read from it or send to it.", resourceRef),
    provider_log: boolean("Whether its provider can be asked for its log and for a ping."),
    template: nullable(string("A Subscription's `payload.template` as YAML, which `trials` takes.")),
  },
  { title: "Connections", description: "One resource's place in the flow." },
);

export const traffic = fields(
  {
    start: time("When the first step began."),
    step_seconds: count("The length of a step."),
    series: arrayOf(
      "Of each resource that had traffic.",
      fields({
        resource: resourceRef,
        ok: arrayOf("By step: events accepted, or attempts that succeeded.", count("A count.")),
        failed: arrayOf("By step: requests refused, or attempts that failed.", count("A count.")),
      }),
    ),
  },
  { title: "Traffic", description: "Recent traffic in equal steps. The last step is still running." },
);

export type FlowNode = Static<typeof flowNode>;
export type FlowDestination = Static<typeof destination>;
export type Overview = Static<typeof overview>;
export type Connections = Static<typeof connections>;
export type Traffic = Static<typeof traffic>;
