// No test here opens a connection: each has a fake transport.
import fc from "fast-check";
import { webFetch } from "tabagent/web";
import { expect, test } from "vitest";
import { offline, PUBLIC_ADDRESS } from "../../../e2e/support/tools/web.ts";

const REFUSED = { code: "invalid_input", message: expect.stringMatching(/^Refused to fetch/) };
const redirect = (location, status = 302) => new Response(null, { status, headers: { location } });
const words = (text) => text.trim().split(/\s+/);

const BLOCKED_ADDRESSES = words(`
  127.0.0.1 127.255.0.9 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 169.254.169.254 100.100.100.200
  192.0.0.192 168.63.129.16 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::ffff:a9fe:a9fe ::7f00:1
  ::ffff:0:7f00:1 64:ff9b::a00:1 64:ff9b:1::1 2002:7f00:1:: 2001::1 fe80::1 fec0::1 fc00::1 fd00:ec2::254 ff02::1`);
const BLOCKED_HOSTS = [
  ...BLOCKED_ADDRESSES.map((address) => (address.includes(":") ? `[${address}]` : address)),
  ...words(`
    2130706433 0x7f000001 017700000001 0177.0.0.1 0x7f.1 127.1 0 127.0.0.1. 127.0.0.1.. 0x7f.1.. １２７。０。０。１
    %31%32%37.0.0.1 ①②⑦.0.0.1 [0:0:0:0:0:0:0:1] localhost LOCALHOST. a.localhost ⓛocalhost localhost:8443 printer.local
    intranet metadata metadata.google.internal metadata.goog 127.0.0.1\\@example.com 127.0.0.1#@example.com`),
];

test.each(BLOCKED_HOSTS)("%s is refused, directly and as a redirect", async (host) => {
  const { get, requests } = offline(() =>
    redirect(encodeURI(`https://${host}/`).replace(/%(5B|5D|5C|25)/g, decodeURIComponent)),
  );
  await expect(get(`https://${host}/`)).rejects.toMatchObject(REFUSED);
  await expect(get("https://example.com/")).rejects.toMatchObject(REFUSED);
  expect(requests.map(({ url }) => url)).toEqual(["https://example.com/"]);
});

test.each([...BLOCKED_ADDRESSES, "fe80::1%eth0", "nonsense"])("a name that gives %s is refused", async (address) => {
  const { get, requests } = offline(undefined, { resolve: async () => [PUBLIC_ADDRESS, address] });
  await expect(get("https://example.com/")).rejects.toMatchObject(REFUSED);
  expect(requests).toEqual([]);
});

test("a private address is refused in any mix of bases and lengths", async () => {
  const { get, requests } = offline();
  const network = fc.constantFrom([127, 3], [10, 200], [192, 168], [172, 20], [169, 254]);
  const bases = fc.array(fc.constantFrom(["", 10], ["0", 8], ["0x", 16]), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(network, fc.nat(255), fc.nat(255), bases, async (start, third, fourth, bases) => {
    const bytes = [...start, third, fourth];
    const parts = [...bytes.splice(0, bases.length - 1), bytes.reduce((sum, byte) => sum * 256 + byte)];
    const host = bases.map(([prefix, base], index) => prefix + parts[index].toString(base)).join(".");
    await expect(get(`https://${host}/`)).rejects.toThrow(/not a public one/);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect(requests).toEqual([]);
});

test.each(words("example.com example.com. 8.8.8.8 172.32.0.1 [2606:4700::1111] [64:ff9b::808:808] localhost.dev"))(
  "%s is public",
  async (host) => expect((await offline().get(`https://${host}/`)).content).toMatch(/\n\nok$/),
);

test.each([
  ["http://example.com/", /only https is allowed/],
  ["file:///notes.txt", /only https/],
  ["data:text/plain,hi", /only https/],
  ["example.com", /not a full URL/],
  ["https://me:secret@example.com/", /^Refused to fetch example.com: a URL may not hold credentials.$/],
])("%s is refused", async (url, reason) => {
  const { get, requests } = offline();
  await expect(get(url)).rejects.toThrow(reason);
  expect(requests).toEqual([]);
});

test("a request has no credentials, and goes to the addresses that were checked", async () => {
  const answers = [[PUBLIC_ADDRESS], ["127.0.0.1"]];
  const { get, requests } = offline(() => redirect("/again"), { resolve: () => answers.shift() });
  await expect(get("https://example.com/")).rejects.toMatchObject(REFUSED);
  expect(requests).toMatchObject([{ addresses: [PUBLIC_ADDRESS], credentials: "omit", redirect: "manual" }]);
  expect(Object.keys(requests[0].headers)).toEqual(["accept"]);
});

test("in Node the system's resolver is asked by default", async () => {
  const { get, requests } = offline(undefined, { resolve: undefined, trustedHosts: ["localhost"] });
  await get("https://localhost/");
  expect(requests[0].addresses).toContain("127.0.0.1");
});

test("three redirects are followed, and not four, nor one down to http", async () => {
  const { get } = offline((url) => {
    const left = Number(url.at(-1));
    return left
      ? redirect(left > 4 ? "http://example.com/0" : `${left - 1}`, [0, 301, 303, 307, 308, 302][left])
      : new Response("ok");
  });
  expect((await get("https://example.com/3")).details.url).toBe("https://example.com/0");
  await expect(get("https://example.com/4")).rejects.toThrow(/Too many redirects/);
  await expect(get("https://example.com/5")).rejects.toThrow(/only https/);
});

test("the allow list covers subdomains and redirects, and no lookalike", async () => {
  const allowedDomains = ["Example.com", "*.bücher.de", "localhost"];
  const answer = (url) => (url.endsWith("/away") ? redirect("https://example.org/") : new Response("ok"));
  const { get, requests } = offline(answer, { allowedDomains });
  for (const host of ["example.com", "a.b.EXAMPLE.com.", "www.bücher.de"]) await get(`https://${host}/`);
  for (const rest of words("notexample.com example.com.evil.org evil.org/example.com example.com/away localhost")) {
    await expect(get(`https://${rest}`)).rejects.toMatchObject(REFUSED);
  }
  expect(requests).toHaveLength(4);
  await expect(offline(undefined, { allowedDomains: [] }).get("https://example.com")).rejects.toMatchObject(REFUSED);
});

test("trusted hosts open only what they name", async () => {
  const { get } = offline(undefined, {
    trustedHosts: ["wiki.internal", "10.1.0.0/16", "::1"],
    resolve: () => ["10.9.9.9"],
  });
  for (const host of words("wiki.internal 10.1.2.3 [::1]")) await get(`https://${host}/`);
  for (const host of words("a.wiki.internal 10.2.0.1 127.0.0.1 example.com")) {
    await expect(get(`https://${host}/`)).rejects.toMatchObject(REFUSED);
  }
});

test.each([
  { allowedDomains: ["https://example.com"] },
  { allowedDomains: "example.com" },
  { trustedHosts: ["*"] },
  { maxBytes: 0 },
  { maxRedirects: -1 },
])("%j is a clear error", (options) => {
  expect(() => webFetch(options)).toThrow(expect.objectContaining({ code: "invalid_config" }));
});
