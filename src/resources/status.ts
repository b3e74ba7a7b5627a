import type * as Type from "typebox/type";
import { choice, list, object, optional, schemaOf } from "./fields.js";

export const HISTORY_LENGTH = 10;

// Status is ours to write, so its fields are described and not bounded.
export const statusText = (description: string): Type.TString => schemaOf({ type: "string", description });
export const statusCount = (description: string): Type.TInteger =>
  schemaOf({ type: "integer", description, format: "int64" });
export const statusTime = (description: string): Type.TString =>
  schemaOf({ type: "string", description, format: "date-time" });

const condition = object("One aspect of the resource's state.", {
  type: schemaOf<Type.TString>({
    type: "string",
    description: "`Ready`, `Reconciling`, `Stalled`, or one of the kind's own.",
    maxLength: 64,
  }),
  status: choice("Whether it holds.", ["True", "False", "Unknown"]),
  reason: statusText("The cause, as one CamelCase word."),
  message: statusText("The cause, and what to do."),
  observedGeneration: statusCount("The generation that this speaks of."),
  lastTransitionTime: statusTime("When `status` last changed."),
});

export type Condition = Type.Static<typeof condition>;

export const commonStatus = {
  observedGeneration: optional(statusCount("The newest generation that was reconciled.")),
  conditions: optional(
    list("The resource's state.", condition, {
      maxItems: 16,
      "x-kubernetes-list-type": "map",
      "x-kubernetes-list-map-keys": ["type"],
    }),
  ),
  revision: optional(statusText("With `--git`, the commit that the resource was read from.")),
};

export const secretNameStatus = optional(statusText("The Secret that Hookwright generated, if any."));
