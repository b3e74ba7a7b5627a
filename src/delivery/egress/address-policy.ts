import ipaddr from "ipaddr.js";
import { Problem } from "../../core/problem.js";

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Range = [Address, number];

type AddressClass = "public" | "private" | "loopback" | "link-local" | "cloud metadata" | "multicast";

const ranges = (...cidrs: string[]): Range[] => cidrs.map((cidr) => ipaddr.parseCIDR(cidr));

/** The metadata services that are not link-local: AWS and Google over IPv6, Alibaba, Azure, Oracle. */
const METADATA = ranges(
  "fd00:ec2::/32",
  "fd20:ce::254/128",
  "100.100.100.200/32",
  "168.63.129.16/32",
  "192.0.0.192/32",
);

/** IPv6 prefixes that stand for an IPv4 address, and the byte at which it starts. */
const EMBEDDINGS: [Range[], number][] = [
  [ranges("::ffff:0:0/96", "::ffff:0:0:0/96", "::/96", "64:ff9b::/96", "64:ff9b:1::/48"), 12],
  [ranges("2002::/16"), 2],
];

const GLOBAL_IPV6 = ranges("2000::/3");
const LOCAL_NAT64 = ranges("64:ff9b:1::/48");

const CLASS_OF_RANGE: Readonly<Record<string, AddressClass>> = {
  unicast: "public",
  loopback: "loopback",
  // A connection to 0.0.0.0 or :: reaches this host.
  unspecified: "loopback",
  linkLocal: "link-local",
  multicast: "multicast",
  broadcast: "multicast",
};

export interface EgressOptions {
  /** Refuse loopback and private addresses too. */
  restrictPrivate: boolean;
  /** Ranges that are open whatever their class. */
  allow: readonly string[];
}

/** Which addresses may be connected to. It opens no socket. */
export class AddressPolicy {
  readonly #restrictPrivate: boolean;
  readonly #allowed: Range[];

  constructor({ restrictPrivate, allow }: EgressOptions) {
    this.#restrictPrivate = restrictPrivate;
    this.#allowed = allow.map(parseRange);
  }

  /** The `EgressBlocked` Problem for an address that is refused. */
  refusal(text: string, { isService = false } = {}): Problem | undefined {
    const address = parseAddress(text);
    const meant = unwrap(address);
    const kind = classify(address);
    if (kind === "public" || within(address, this.#allowed) || within(meant, this.#allowed)) return undefined;
    const internal = kind === "private" || kind === "loopback";
    if (internal && (isService || !this.#restrictPrivate)) return undefined;
    const flag = `--allow-egress ${meant}/${meant.kind() === "ipv4" ? 32 : 128}`;
    const fix = internal ? "Use service for a Service in this namespace, or start Hookwright with" : "To allow it, use";
    return new Problem("EgressBlocked", `${meant} is a ${kind} address, which is refused. ${fix} ${flag}.`);
  }
}

export function classifyAddress(text: string): AddressClass {
  return classify(parseAddress(text));
}

function classify(given: Address): AddressClass {
  const address = unwrap(given);
  if (within(address, METADATA)) return "cloud metadata";
  // What is not known to be public counts as private: shared, reserved and documentation ranges are used inside clusters.
  const kind = CLASS_OF_RANGE[address.range()] ?? "private";
  const local = within(given, LOCAL_NAT64) || (address.kind() === "ipv6" && !within(address, GLOBAL_IPV6));
  return kind === "public" && local ? "private" : kind;
}

function parseAddress(text: string): Address {
  const bare = text.replace(/%.*/, "");
  // ipaddr.js would read ::1.2.3.4 as ::ffff:1.2.3.4, and the URL parser writes it out in full.
  return ipaddr.parse(bare.includes(":") ? new URL(`http://[${bare}]`).hostname.slice(1, -1) : bare);
}

function unwrap(address: Address): Address {
  if (address.kind() === "ipv4" || ["loopback", "unspecified"].includes(address.range())) return address;
  const start = EMBEDDINGS.find(([prefixes]) => within(address, prefixes))?.[1];
  return start === undefined ? address : new ipaddr.IPv4(address.toByteArray().slice(start, start + 4));
}

function within(address: Address, list: readonly Range[]): boolean {
  return list.some((range) => range[0].kind() === address.kind() && address.match(range));
}

function parseRange(text: string): Range {
  const [address = ""] = text.split("/");
  const cidr = text.includes("/") ? text : `${text}/${text.includes(":") ? 128 : 32}`;
  // Short and octal forms are refused: 10/8 would be read as 0.0.0.10/8.
  const plain = address.includes(":") || ipaddr.IPv4.isValidFourPartDecimal(address);
  if (plain && ipaddr.isValidCIDR(cidr)) return ipaddr.parseCIDR(cidr);
  const message = `--allow-egress: ${JSON.stringify(text)} is not an address range. Write one such as 10.0.0.0/8 or fd00::/8.`;
  throw new Problem("InvalidRange", message, { terminal: true });
}
