import * as Type from "typebox/type";
import type { KindDefinition } from "../../resources/kinds.js";
import type { Resource } from "../../resources/resource.js";
import { count, oneOf, optional, string, textMap, time } from "./common.js";

const metadata = Type.Object(
  {
    name: string("Its name."),
    namespace: string("Its namespace."),
    uid: string("Tells it from an earlier resource of the same name."),
    generation: count("Rises with each change of the spec."),
    creationTimestamp: time("When it was first seen."),
    deletionTimestamp: optional(time("Set while it waits for its remote hook to be deleted.")),
    labels: optional(textMap("Its labels.")),
    annotations: optional(textMap("Its annotations.")),
  },
  { title: "Metadata", description: "As in Kubernetes." },
);

export function resourceSchema({ kind, spec, status }: KindDefinition): Type.TUnsafe<Resource> {
  const properties = {
    apiVersion: string("The API group and version."),
    kind: oneOf("The kind.", [kind]),
    metadata,
    spec,
    status: optional(status),
  };
  return Type.Unsafe<Resource>(Type.Object(properties, { title: kind, description: `A ${kind} with its status.` }));
}

export interface ResourceList {
  items: Resource[];
}
