import { RULES, type Rule } from "../fields.js";
import type { KindDefinition } from "../kinds.js";
import { API_VERSION, GROUP } from "../resource.js";
import type { Schema } from "../validation/schema.js";
import { mayBeEmpty, rewriteSchema, withoutKeywords } from "./rewrite-schema.js";

export function customResourceDefinition({ kind, plural, shortNames, spec, status, columns }: KindDefinition): object {
  const specSchema = structural(spec);
  const openAPIV3Schema = {
    type: "object",
    description: specSchema.description,
    ...(mayBeEmpty(specSchema) ? {} : { required: ["spec"] }),
    properties: {
      apiVersion: { type: "string", description: `\`${API_VERSION}\`.` },
      kind: { type: "string", description: `\`${kind}\`.` },
      metadata: { type: "object" },
      spec: mayBeEmpty(specSchema) ? { ...specSchema, default: {} } : specSchema,
      // Flux takes a resource with no status for healthy.
      status: { ...structural(status), default: { observedGeneration: -1 } },
    },
  };
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: `${plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: "Namespaced",
      names: {
        kind,
        listKind: `${kind}List`,
        plural,
        singular: kind.toLowerCase(),
        shortNames,
        categories: ["hookwright"],
      },
      versions: [
        {
          name: API_VERSION.slice(GROUP.length + 1),
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

/** The API server refuses keywords that it does not know, and finds unknown fields without being told to. */
function structural(schema: object): Schema {
  return rewriteSchema(schema, (node) => {
    const known = withoutKeywords(node, "x-hookwright-");
    if (known.additionalProperties === false) delete known.additionalProperties;
    if (node[RULES]) known[RULES] = node[RULES].map((rule) => seeingUntyped(rule, node));
    return known;
  });
}

/** The API server's CEL type for an object lacks the fields that may hold any value. Through `dyn` it finds them. */
function seeingUntyped({ rule, message }: Rule, { properties }: Schema): Rule {
  const reach = (test: string, field: string): string =>
    properties?.[field] && !properties[field].type ? `has(dyn(self).${field})` : test;
  return { rule: rule.replace(/has\(self\.(\w+)\)/g, reach), message };
}
