import { anyKindEditorSchema, editorSchema } from "../../src/resources/crd/editor-schema.js";
import { KINDS } from "../../src/resources/kinds.js";
import type { Generator } from "../generate.js";

function file(name: string, schema: object): [path: string, content: string] {
  return [`schemas/${name}.schema.json`, `${JSON.stringify(schema, undefined, 2)}\n`];
}

export const generate: Generator = () =>
  Object.fromEntries([
    file("hookwright", anyKindEditorSchema()),
    ...Object.values(KINDS).map((definition) => file(definition.kind.toLowerCase(), editorSchema(definition))),
  ]);
