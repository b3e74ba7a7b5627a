import * as Type from "typebox/type";
import { MAX_SOURCE_LENGTH } from "../../expressions/limits.js";
import { body, boolean, fields, nullable, optional, string } from "./common.js";

export const trialRequest = fields({
  filter: optional(Type.String({ description: "CEL, as in a Subscription's `filter`.", maxLength: MAX_SOURCE_LENGTH })),
  template: optional(Type.String({ description: "The YAML of a `payload.template`.", maxLength: 65_536 })),
});

export const trial = fields(
  {
    matches: boolean("Whether the filter passes. True without one."),
    filter_error: nullable(string("Why the filter does not compile, or fails on this event.")),
    template_error: nullable(string("Why the template does not compile, or fails on this event.")),
    content_type: nullable(string("The payload's media type.")),
    payload: nullable(body),
    yaml: nullable(string("The part of a Subscription's spec that does this. Null while something fails.")),
  },
  { title: "Trial", description: "What a filter and a template make of an event. Nothing is sent or changed." },
);

export type TrialRequest = Type.Static<typeof trialRequest>;
export type Trial = Type.Static<typeof trial>;
