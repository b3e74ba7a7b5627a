import type { ReceivedEvent } from "../core/event.js";
import type { Json } from "../core/json.js";
import { Problem } from "../core/problem.js";
import { compilePayload } from "../delivery/payload.js";
import { compileCondition } from "../expressions/expression.js";
import { createPace } from "../origins/files/pace.js";
import { ContentError } from "../origins/files/yaml/content-error.js";
import { readDocuments } from "../origins/files/yaml/read-documents.js";
import { parseKey } from "../resources/resource.js";
import { variablesOf } from "../routing/event-view.js";
import { manifestYaml } from "./manifest-yaml.js";
import type { Trial, TrialRequest } from "./schemas/trials.js";
import { bodyView } from "./views/common.js";

const SOURCE_FIELDS: Readonly<Record<string, string>> = { Webhook: "webhook", CaptureToken: "captureToken" };

async function tried<Value>(work: () => Value): Promise<{ value?: Awaited<Value>; error: string | null }> {
  try {
    return { value: await work(), error: null };
  } catch (error) {
    if (error instanceof ContentError) return { error: `line ${error.position?.line ?? 1}: ${error.message}` };
    if (error instanceof Problem) return { error: error.message };
    throw error;
  }
}

/** Read as a manifest is, so that the template means here what it will mean there. */
async function readTemplate(text: string): Promise<Json | undefined> {
  let template: Json | undefined;
  for await (const { value, cutShort } of readDocuments(text, createPace())) {
    if (template !== undefined)
      throw new Problem("InvalidTemplate", "A template is one YAML document: remove the `---`.");
    if (cutShort[0]) throw new ContentError("YAML takes the # here for a comment: quote the value", cutShort[0]);
    template = value;
  }
  return template;
}

export async function runTrial(event: ReceivedEvent, request: TrialRequest): Promise<Trial> {
  const filter = request.filter?.trim() || undefined;
  const matched = await tried(() => filter === undefined || compileCondition(filter)(variablesOf(event)));
  const rendered = await tried(async () => {
    const template = await readTemplate(request.template ?? "");
    const spec = template === undefined ? undefined : { template };
    return { spec, ...compilePayload(spec)(event) };
  });
  const { kind, name } = parseKey(event.source);
  const sourceField = SOURCE_FIELDS[kind];
  const sources = sourceField && [{ [sourceField]: name }];
  // A sender may put a `*` in a type, which `events` cannot name.
  const events = event.type.includes("*") ? undefined : [event.type];
  const spec = { sources, events, filter, payload: rendered.value?.spec };
  return {
    matches: matched.value ?? false,
    filter_error: matched.error,
    template_error: rendered.error,
    content_type: rendered.value?.contentType ?? null,
    payload: rendered.value ? bodyView(rendered.value.body) : null,
    yaml: matched.error === null && rendered.error === null ? manifestYaml({ spec }) : null,
  };
}
