import ipaddr from "ipaddr.js";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const within = (address: Address, range: string): boolean => {
  const [network, bits] = range.includes("/")
    ? ipaddr.parseCIDR(range)
    : [ipaddr.parse(range), range.includes(":") ? 128 : 32];
  return address.kind() === network.kind() && address.match(network, bits);
};

/** Each IPv6 range that leads to an IPv4 address, and the byte at which that address starts. */
const EMBEDDING: readonly (readonly [range: string, start: number])[] = [
  ["::ffff:0:0/96", 12], // IPv4-mapped
  ["64:ff9b::/96", 12], // NAT64
  ["2002::/16", 2], // 6to4
];

function destinationOf(address: Address): Address {
  const [, start] = EMBEDDING.find(([range]) => within(address, range)) ?? [];
  if (start === undefined) return address;
  return ipaddr.fromByteArray(address.toByteArray().slice(start, start + 4));
}

/** An ISATAP address has any prefix, and ends in 5efe and an IPv4 address. */
function isatapTarget(address: Address): Address | undefined {
  const [flags = 0, zero, high, low, ...target] = address.toByteArray().slice(8);
  const isIsatap = (flags & 0xfc) === 0 && zero === 0 && high === 0x5e && low === 0xfe;
  return isIsatap ? ipaddr.fromByteArray(target) : undefined;
}

/** Azure serves its virtual machines' configuration here, outside every reserved range. */
const AZURE_HOST = "168.63.129.16";

export type AddressKind = "public" | "loopback" | "private" | "link-local" | "reserved";

const KINDS: Partial<Record<string, AddressKind>> = {
  loopback: "loopback",
  private: "private",
  uniqueLocal: "private",
  carrierGradeNat: "private",
  linkLocal: "link-local",
};

/** What is not known to be public is reserved, which covers Teredo and the other tunnels. */
function kindOf(address: Address): AddressKind {
  const range = address.range();
  if (range !== "unicast") return KINDS[range] ?? "reserved";
  if (address.kind() === "ipv4") return within(address, AZURE_HOST) ? "reserved" : "public";
  if (!within(address, "2000::/3")) return "reserved";
  const target = isatapTarget(address);
  return target ? kindOf(target) : "public";
}

/** Null if the address is public or in an allowed range. */
export function refusedKind(text: string, allowed: readonly string[]): AddressKind | null {
  if (!ipaddr.isValid(text)) return "reserved";
  const destination = destinationOf(ipaddr.parse(text));
  const kind = kindOf(destination);
  return kind === "public" || allowed.some((range) => within(destination, range)) ? null : kind;
}
