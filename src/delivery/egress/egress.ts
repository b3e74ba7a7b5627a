import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import { Agent, buildConnector, type Dispatcher } from "undici";
import type { Egress } from "../destinations/destination.js";
import { AddressPolicy, type EgressOptions } from "./address-policy.js";
import { watchConnection } from "./used-connections.js";

type Resolver = (host: string) => Promise<LookupAddress[]>;

/** However long a server offers to keep a connection: a NAT may drop an idle one without a word. */
const MAX_IDLE_MS = 30_000;

const systemResolver: Resolver = (host) => lookup(host, { all: true });

/** Throws `InvalidRange` for a bad entry of `allow`. */
export function createEgress(options: EgressOptions & { resolve?: Resolver }): Egress {
  const policy = new AddressPolicy(options);
  const resolve = oneLookupPerHost(options.resolve ?? systemResolver);
  const agents = new Map<string, Agent>();
  return {
    dispatcher({ ca, service } = {}): Dispatcher {
      const key = `${service ?? ""} ${ca ?? ""}`;
      let agent = agents.get(key);
      if (!agent) {
        const connect = buildConnector({ ca, lookup: guardedLookup(policy, resolve, service) });
        agent = new Agent({ connect: guardedConnector(policy, connect), keepAliveMaxTimeout: MAX_IDLE_MS });
        agents.set(key, agent);
      }
      return agent;
    },
    async close(): Promise<void> {
      await Promise.all([...agents.values()].map((agent) => agent.destroy()));
    },
  };
}

/** Node looks nothing up for a literal address, so that is checked here. */
function guardedConnector(policy: AddressPolicy, connect: buildConnector.connector): buildConnector.connector {
  return (target, callback) => {
    const refusal = isIP(target.hostname) ? policy.refusal(target.hostname) : undefined;
    if (refusal) return queueMicrotask(() => callback(refusal, null));
    connect(target, (...result) => {
      if (result[1]) watchConnection(result[1]);
      callback(...result);
    });
  };
}

/** The socket connects to exactly the addresses that were checked, so a name cannot change its answer in between. */
function guardedLookup(policy: AddressPolicy, resolve: Resolver, service: string | undefined): LookupFunction {
  const allowedOf = async (host: string): Promise<[LookupAddress, ...LookupAddress[]]> => {
    const found = await resolve(host);
    const refusals = found.map(({ address }) => policy.refusal(address, { isService: host === service }));
    const [first, ...others] = found.filter((_, index) => !refusals[index]);
    if (!first) throw refusals[0] ?? Object.assign(new Error("No address"), { code: "ENODATA" });
    return [first, ...others];
  };
  return (host, options, callback) => {
    allowedOf(host).then(
      (allowed) => (options.all ? callback(null, allowed) : callback(null, allowed[0].address, allowed[0].family)),
      (error) => callback(error, []),
    );
  };
}

/** Lookups share a few threads. Without this, one destination's slow DNS would take them all. */
function oneLookupPerHost(resolve: Resolver): Resolver {
  const running = new Map<string, Promise<LookupAddress[]>>();
  return (host) => {
    const found = running.get(host) ?? resolve(host).finally(() => running.delete(host));
    running.set(host, found);
    return found;
  };
}
