import { Problem } from "../../core/problem.js";
import { KINDS, type KindDefinition } from "../../resources/kinds.js";
import { GROUP, type Kind } from "../../resources/resource.js";
import type { AdminClient } from "./admin-client.js";

export const TARGET_HELP = "NAME, KIND NAME or KIND/NAME, of a Webhook or a Subscription";

export interface Target {
  kind: "Webhook" | "Subscription";
  name: string;
}

function findKind(word: string): KindDefinition | undefined {
  const wanted = word.toLowerCase().replace(`.${GROUP}`, "");
  return Object.values(KINDS).find(({ kind, plural, shortNames }) =>
    [kind.toLowerCase(), plural, ...shortNames].includes(wanted),
  );
}

/** By plural, singular or short name. */
export function kindNamed(word: string): KindDefinition {
  const found = findKind(word);
  if (found) return found;
  const known = Object.values(KINDS).map(({ plural, shortNames }) => `${plural} (${shortNames.join(", ")})`);
  throw new Problem("UnknownKind", `There is no kind ${JSON.stringify(word)}. Use ${known.join(", ")}.`);
}

export function labelOf({ kind, name }: { kind: Kind; name: string }): string {
  return `${kind.toLowerCase()}/${name}`;
}

export function isDeliveryId(word: string): boolean {
  return word.startsWith("msg_");
}

/** Spells `KIND NAME` as `KIND/NAME`, and leaves other words alone. Hookwright's ids have a `_`, and no name does. */
export function joinKind(words: readonly string[], most: number): string[] {
  const [first = "", second, ...rest] = words;
  const apart = second !== undefined && !/[_/]/.test(second) && findKind(first) !== undefined;
  const joined = apart ? [`${first}/${second}`, ...rest] : [...words];
  if (joined.length <= most) return joined;
  const fix = `Name one resource, as NAME, KIND NAME or KIND/NAME${most > 1 ? ", and at most one id" : ""}.`;
  throw new Problem("InvalidTarget", `${JSON.stringify(joined[most])} is one argument too many. ${fix}`);
}

/** Reads `KIND/NAME`, or a bare name that only one of a Subscription and a Webhook has. */
export async function findTarget(client: AdminClient, word: string): Promise<Target> {
  const [first = "", name] = word.split(/\/(.*)/s);
  if (name !== undefined) {
    const { kind } = kindNamed(first);
    if (kind !== "CaptureToken" && name !== "") return { kind, name };
    throw new Problem("InvalidTarget", "Name a Subscription or a Webhook, as subscription/NAME or webhook/NAME.");
  }
  const candidates = (["Subscription", "Webhook"] as const).map((kind) => ({ kind, name: word }));
  const present = await Promise.all(candidates.map((candidate) => exists(client, candidate)));
  const [found, other] = candidates.filter((_candidate, index) => present[index]);
  if (found && !other) return found;
  if (found) throw new Problem("InvalidTarget", `Say which is meant: ${candidates.map(labelOf).join(" or ")}.`);
  const missing = `There is no Subscription or Webhook ${JSON.stringify(word)} in the namespace "${client.namespace}".`;
  const hint = findKind(word) ? `Add a name: ${word} NAME.` : "`hookwright get -A` lists them.";
  throw new Problem("NotFound", `${missing} ${hint}`);
}

async function exists(client: AdminClient, { kind, name }: Target): Promise<boolean> {
  try {
    await client.get(client.path(kind, name));
    return true;
  } catch (error) {
    if (error instanceof Problem && error.reason === "NotFound") return false;
    throw error;
  }
}
