import { Problem } from "../core/problem.js";
import type { Receiver } from "../providers/receiver.js";
import { type ProviderBlock, providerOf } from "../providers/registry.js";
import type { Webhook } from "../resources/resource.js";

export interface SendingProvider {
  name: string;
  title: string;
  receiver: Receiver<ProviderBlock>;
  block: ProviderBlock;
}

/** The provider of a Webhook that has a URL. For any other, throws a Problem that says why it has none. */
export function sendingProviderOf({ metadata, spec }: Webhook): SendingProvider {
  const { name, provider, block, receives } = providerOf(spec);
  const { title, receiver } = provider;
  if (receiver && receives) return { name, title, receiver, block };
  const cause = receiver ? `its ${name}.url points elsewhere` : `a ${title} Webhook is a destination`;
  throw new Problem("NotASource", `Webhook "${metadata.name}" receives no events: ${cause}.`, { terminal: true });
}
