import ipaddr from "ipaddr.js";
import { AgentError } from "../../core/values/errors.js";
import { head } from "../../core/values/text.js";
import type { WebFetchOptions } from "./options.js";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** A name with no dot, or under a suffix that only a local network or a cloud's metadata service answers to. */
const LOCAL_NAME = /^[^.]*$|(^|\.)(localhost|localdomain|local|internal|lan|home\.arpa|metadata\.goog)$/;
/** Azure's platform address, the one such service in public space. */
const AZURE_METADATA = "168.63.129.16";

/** Decides where `web_fetch` may go. Its checks throw with the reason. */
export class Guard {
  readonly #allowHttp: boolean;
  readonly #domains?: readonly string[];
  readonly #trustedNames: string[] = [];
  readonly #trustedRanges: [Address, number][] = [];

  constructor({ allowHttp = false, allowedDomains, trustedHosts = [] }: WebFetchOptions) {
    this.#allowHttp = allowHttp;
    this.#domains = allowedDomains && listOf("allowedDomains", allowedDomains).map(toDomain);
    for (const host of listOf("trustedHosts", trustedHosts)) {
      if (ipaddr.isValidCIDR(host)) this.#trustedRanges.push(ipaddr.parseCIDR(host));
      else if (ipaddr.isValid(host)) this.#trustedRanges.push(only(ipaddr.process(host)));
      else this.#trustedNames.push(toHost(host));
    }
  }

  /** `URL` turns every spelling of an address (decimal, octal, hex, short, full-width) into the one that is checked. */
  checkUrl(text: string, base?: URL): URL {
    if (!URL.canParse(text, base)) throw refusal(`"${head(text, 200)}"`, "it is not a full URL, as https://… is");
    const url = new URL(text, base);
    if (url.protocol !== "https:" && !(this.#allowHttp && url.protocol === "http:")) {
      throw refusal(`a ${url.protocol} URL`, `only https${this.#allowHttp ? " and http are" : " is"} allowed`);
    }
    const host = hostOf(url);
    if (url.username || url.password) throw refusal(host, "a URL may not hold credentials");
    if (this.#domains && !this.#domains.some((domain) => host === domain || host.endsWith(`.${domain}`))) {
      throw refusal(host, `it is not among the allowed domains (${this.#domains.join(", ")})`);
    }
    if (ipaddr.isValid(host)) this.#checkAddress(host, host);
    else if (LOCAL_NAME.test(host) && !this.#trustedNames.includes(host)) throw refusal(host, "it is a local name");
    return url;
  }

  /** The addresses to connect to. One that is not public refuses them all. */
  async addressesOf(url: URL, resolve: NonNullable<WebFetchOptions["resolve"]>): Promise<string[]> {
    const host = hostOf(url);
    const addresses = ipaddr.isValid(host) ? [host] : await resolve(url.hostname);
    if (!addresses.length) throw new AgentError("network", `${host} has no address. Check its spelling.`);
    return addresses.map((address) => this.#checkAddress(host, address));
  }

  #checkAddress(host: string, text: string): string {
    if (!ipaddr.isValid(text)) throw refusal(host, "the resolver gave something that is not an address");
    const address = ipaddr.process(text);
    const isTrusted =
      this.#trustedNames.includes(host) ||
      this.#trustedRanges.some((range) => range[0].kind() === address.kind() && address.match(range));
    if (isTrusted || isPublic(address)) return address.toString();
    throw refusal(host, "it is a loopback, private, link-local or reserved address, not a public one");
  }
}

function isPublic(address: Address): boolean {
  if (address.kind() === "ipv4") return address.range() === "unicast" && address.toString() !== AZURE_METADATA;
  // A network with only IPv6 reaches IPv4 hosts through this prefix.
  if (address.match(ipaddr.parseCIDR("64:ff9b::/96"))) {
    return isPublic(ipaddr.fromByteArray(address.toByteArray().slice(12)));
  }
  // The library calls whatever it does not know unicast, such as `::7f00:1`.
  return address.range() === "unicast" && address.match(ipaddr.parseCIDR("2000::/3"));
}

const only = (address: Address): [Address, number] => [address, address.toByteArray().length * 8];

/** Without the brackets of IPv6, or the dots that may end a name. */
function hostOf({ hostname }: URL): string {
  if (hostname.startsWith("[")) return hostname.slice(1, -1);
  let end = hostname.length;
  while (hostname[end - 1] === ".") end--;
  return hostname.slice(0, end);
}

const toDomain = (text: string): string => toHost(text.replace(/^\*?\./, ""));

function toHost(text: string): string {
  if (/^(\[.*\]|[^/:@*?#]+)$/.test(text) && URL.canParse(`https://${text}`)) return hostOf(new URL(`https://${text}`));
  throw new AgentError("invalid_config", `"${text}" is not a host. Give one such as "example.com", with no scheme.`);
}

function listOf(option: string, value: readonly string[]): string[] {
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value.map((item) => item.trim());
  throw new AgentError("invalid_config", `${option} must be an array of strings.`);
}

const refusal = (what: string, reason: string): AgentError =>
  new AgentError("invalid_input", `Refused to fetch ${what}: ${reason}.`);
