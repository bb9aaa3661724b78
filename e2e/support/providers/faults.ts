// Seeded faults for a strict server's `send`.
import fc from "fast-check";

const DEEP = "[".repeat(20_000) + "]".repeat(20_000);
const JUNK_EVENTS = [
  "data: {\n\n",
  "data: null\n\n",
  "data: [1,2]\n\n",
  "data: [DONE]\n\n",
  "data: \u0000\ufffd\n\n",
  "event: error\ndata: oops\n\n",
  'data: {"type":"error","error":{"code":{"toString":1},"type":{"toString":1}}}\n\n',
  "<html>502</html>\n",
  'data: {"__proto__":{"polluted":true},"type":"constructor"}\n\n',
  `data: {"error":${DEEP}}\n\n`,
  `data: {"choices":[{"delta":{"reasoning_details":[{"data":${DEEP}}]}}]}\n\n`,
];
const JUNK_VALUES = [null, -1, 1e99, true, "", " ", "junk \ud83d", [], [null], {}, { type: "x" }, { toString: 1 }];

/** Every place in a JSON value, as the object that holds it and its key. */
const placesIn = (value) =>
  value && typeof value === "object"
    ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
    : [];

const pick = (list, n) => list[n % list.length];
const upTo = (pieces, n) => {
  const bytes = Buffer.from(pieces.join(""));
  return bytes.subarray(0, n % (bytes.length + 1));
};

const FAULTS = {
  reset: (response, pieces, n) => response.write(upTo(pieces, n), () => response.destroy()),
  "early end": (response, pieces, n) => response.end(upTo(pieces, n)),
  stall: (response, pieces, n) => response.write(upTo(pieces, n)),
  silence() {},
  status(response, _, n, m) {
    response.writeHead(pick([429, 500, 502, 503, 529], n), m % 2 ? { "retry-after": "0" } : {});
    // Sometimes the body of the error stalls too.
    response[m % 5 ? "end" : "write"](pick(['{"error":{"message":"busy"}}', "<h1>Bad gateway</h1>", "", "{"], m >> 4));
  },
  html: (response) => response.setHeader("content-type", "text/html").end("<!doctype html><p>Sign in to the Wi-Fi"),
  /** The server does not hang up, so the client must. */
  "junk event": (response, pieces, n, m) =>
    response.write(pieces.toSpliced(n % pieces.length, 0, pick(JUNK_EVENTS, m)).join("")),
  /** One field of one event, or of a whole reply, has the wrong type. */
  "junk field"(response, pieces, n, m) {
    const at = n % pieces.length;
    const spoilt = pieces[at].replace(/\{.*\}/, (json) => {
      const payload = JSON.parse(json);
      const [holder, key] = pick(placesIn(payload), m);
      holder[key] = pick(JUNK_VALUES, m >> 8);
      return JSON.stringify(payload);
    });
    response.end(pieces.with(at, spoilt).join(""));
  },
};

export const FAULT_KINDS = Object.keys(FAULTS);

const dice = fc.noBias(fc.nat(2 ** 30));
export const fault = fc.record({ kind: fc.noBias(fc.constantFrom(...FAULT_KINDS, "junk field")), n: dice, m: dice });

export const inject = ({ kind, n, m }, response, pieces) => FAULTS[kind](response, pieces, n, m);
