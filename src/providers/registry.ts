import { Problem } from "../core/problem.js";
import { PROVIDER_NAMES, type ProviderName, type WebhookSpec } from "../resources/webhook.js";
import { discord } from "./discord/index.js";
import { generic } from "./generic/index.js";
import { github } from "./github/index.js";
import { huggingface } from "./huggingface/index.js";
import type { Provider } from "./provider.js";
import { zammad } from "./zammad/index.js";

type Blocks = { [Name in ProviderName]: NonNullable<WebhookSpec[Name]> };

/** Any provider's block, as the rest of Hookwright sees it. */
export type ProviderBlock = Blocks[ProviderName] & {
  credentialsRef?: { name: string };
  url?: string;
  active?: boolean;
  recoverMissed?: boolean;
};

const providers: { [Name in ProviderName]: Provider<Blocks[Name]> } = { github, discord, huggingface, zammad, generic };

/** Give it only the block of the same name. */
export function providerNamed(name: ProviderName): Provider<ProviderBlock>;
export function providerNamed(name: string | undefined): Provider<ProviderBlock> | undefined;
export function providerNamed(name: string | undefined): Provider<ProviderBlock> | undefined {
  const known = PROVIDER_NAMES.find((candidate) => candidate === name);
  return known && (providers[known] as Provider<ProviderBlock>);
}

interface ChosenProvider {
  name: ProviderName;
  provider: Provider<ProviderBlock>;
  block: ProviderBlock;
  /** Whether events arrive at Hookwright's own URL. */
  receives: boolean;
}

export function providerOf(spec: WebhookSpec): ChosenProvider {
  for (const name of PROVIDER_NAMES) {
    const block: ProviderBlock | undefined = spec[name];
    if (!block) continue;
    const provider = providerNamed(name);
    return { name, provider, block, receives: provider.receiver !== undefined && block.url === undefined };
  }
  throw new Problem("InvalidSpec", `Set exactly one of ${PROVIDER_NAMES.join(", ")}.`, { terminal: true });
}
