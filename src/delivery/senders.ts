import type { Clock } from "../core/clock.js";
import { Listeners } from "../core/listeners.js";
import { Problem } from "../core/problem.js";
import type { DesiredState } from "../origins/origin.js";
import type { DestinationSpec } from "../resources/destinations.js";
import { keyOf, parseKey, type ResourceKey, type Subscription } from "../resources/resource.js";
import type { ReferenceSource } from "../routing/reference-tracker.js";
import type { Destination, Egress, Sender, Senders } from "./destinations/destination.js";

export type Destinations<Part = Destination> = Readonly<Record<keyof DestinationSpec, Part>>;

interface SendersParts {
  destinations: Destinations;
  references: ReferenceSource;
  state: DesiredState;
  clock: Clock;
  egress: Egress;
}

interface Opened {
  uid: string;
  generation: number;
  sender: Promise<Sender>;
}

export function destinationOf<Part>(destinations: Destinations<Part>, subscription: Subscription): Part {
  const kinds = Object.keys(destinations) as (keyof DestinationSpec)[];
  const kind = kinds.find((candidate) => subscription.spec.destination[candidate]);
  if (kind) return destinations[kind];
  throw new Problem("InvalidSpec", `Set one of ${kinds.join(", ")} in destination.`, { terminal: true });
}

export function createSenders({ destinations, references, state, clock, egress }: SendersParts): Senders {
  const opened = new Map<ResourceKey, Opened>();
  const listeners = new Listeners<[ResourceKey]>();
  const drop = (key: ResourceKey): void => {
    opened.delete(key);
    listeners.notify(key);
  };
  const tracker = references.track(drop);

  state.onChange((key) => {
    const { kind, namespace, name } = parseKey(key);
    if (kind !== "Subscription" || state.get(kind, namespace, name)) return;
    tracker.forget(key);
    drop(key);
  });

  const open = async (subscription: Subscription): Promise<Sender> =>
    destinationOf(destinations, subscription).open({
      subscription,
      references: tracker.for(subscription),
      clock,
      egress,
    });

  return {
    get(subscription) {
      const key = keyOf(subscription);
      const { uid, generation } = subscription.metadata;
      const known = opened.get(key);
      if (known?.uid === uid && known.generation === generation) return known.sender;
      const entry: Opened = { uid, generation, sender: open(subscription) };
      opened.set(key, entry);
      // A failure is not kept: it may come from an origin that was unreachable for a moment.
      entry.sender.catch(() => opened.get(key) === entry && opened.delete(key));
      return entry.sender;
    },
    onStale: (listener) => listeners.add(listener),
  };
}
