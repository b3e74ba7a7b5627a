import { Command } from "commander";
import { Problem } from "../../core/problem.js";
import { painterFor } from "../colour.js";
import { type DraftOptions, readDraft, withDraftOptions } from "../events/draft-options.js";
import type { Rendering } from "../events/rendering.js";
import { commaList, filenameOption, namespaceOption, option, outputOption, withExamples } from "../options.js";
import { printJson, printNote } from "../output.js";

interface Options extends DraftOptions {
  filename: string;
  namespace: string;
  expect?: string[];
  output?: "json";
}

const EXIT_STATUS = `
Exit status:
  0  a Subscription matches, or exactly those in --expect do
  1  an error, also in rendering what a matching Subscription would send
  2  none matches, or others than those in --expect do`;

export function command(): Command {
  const render = new Command("render")
    .description("Show, offline, which Subscriptions an event would match and what each would send")
    .argument("[source]", "a Webhook, or capturetoken/NAME (default: the only Webhook that receives)")
    .addOption(filenameOption().makeOptionMandatory())
    .addOption(namespaceOption())
    .addOption(option("--expect <names>", 'the Subscriptions that must match, or "" for none').argParser(commaList))
    .addOption(outputOption("json"))
    .addHelpText("after", EXIT_STATUS)
    .action(run);
  return withExamples(
    withDraftOptions(render),
    "hookwright render -f manifests/ acme --type release.published",
    "hookwright render -f manifests/ acme push.json --type push --expect deploy,announce",
  );
}

async function run(word: string | undefined, file: string | undefined, options: Options): Promise<void> {
  const { loadStaticState } = await import("../../origins/files/static-state.js");
  const { findSource, sampleEvent } = await import("../events/sample-event.js");
  const { formatRendering, renderEvent } = await import("../events/rendering.js");
  const state = await loadStaticState({ path: options.filename, environment: {} });
  const source = findSource(state, options.namespace, word);
  const rendering = renderEvent(state, sampleEvent(source, await readDraft(file, options), Date.now()));
  if (options.output === "json") printJson(rendering);
  else process.stdout.write(formatRendering(rendering, painterFor(process.stdout)));
  process.exitCode = exitStatusOf(rendering, options.expect);
}

function exitStatusOf({ subscriptions }: Rendering, expected: string[] | undefined): number {
  if (subscriptions.some(({ reason }) => reason === "RenderError")) return 1;
  if (!expected) return subscriptions.some(({ matched }) => matched) ? 0 : 2;
  const unknown = expected.find((wanted) => !subscriptions.some(({ name }) => name === wanted));
  if (unknown) throw new Problem("NotFound", `--expect names "${unknown}", which is no Subscription of the namespace.`);
  const surprises = subscriptions.filter(({ name, matched }) => matched !== expected.includes(name));
  for (const { name, matched } of surprises) printNote(`Expected ${name} ${matched ? "not " : ""}to match.`);
  return surprises.length > 0 ? 2 : 0;
}
