import { PageController } from "@page-agent/page-controller";
import { createSight } from "../../dist/page/see/sight.js";

const ROUNDS = 5;
const USUAL_LENGTH = 12_000;

/** Twenty elements. */
const card = (n) => `<div class="card"><div><h3><a href="/item/${n}">Item ${n}</a></h3></div>
  <p>A <b>fine</b> thing, <span>number ${n}</span></p><ul><li>Light</li><li>Strong</li></ul>
  <table><tbody><tr><td>Price</td><td>$${n}</td></tr></tbody></table>
  <div><label for="count${n}">Count</label><input id="count${n}" value="1"><button>Add ${n}</button></div><hr></div>`;

/** The median time of each contestant, which take turns, after a round to warm up. */
export async function measure(size, names) {
  document.body.innerHTML = Array.from({ length: size / 20 }, (_, n) => card(n)).join("");
  const last = `Add ${size / 20 - 1}`;
  let number = 0;
  const sight = createSight({ nextNumber: () => ++number });
  // No setting turns the peer's numbered highlights off, and each forces a layout. Hiding them spares it that cost.
  const style = Object.assign(document.createElement("style"), {
    textContent: "#playwright-highlight-container { display: none !important }",
  });
  document.head.append(style);
  // -1 is its setting for the whole page.
  const peer = new PageController({ viewportExpansion: -1, enableMask: false });
  const contestants = {
    whole: [() => sight.read({}, Number.MAX_SAFE_INTEGER), last],
    "first part": [() => sight.read({}, USUAL_LENGTH), "Add 0"],
    changes: [
      () => {
        const changes = sight.watch();
        document.querySelector("input").value++;
        return changes(USUAL_LENGTH).text;
      },
      "Changed:",
    ],
    "page-agent": [() => peer.updateTree(), last],
  };

  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++)
    for (const name of names) {
      const [run, expected] = contestants[name];
      document.body.getBoundingClientRect(); // Nobody pays for the layout that another left undone.
      const start = performance.now();
      const text = await run();
      if (round) times[name].push(performance.now() - start);
      if (!text.includes(expected)) throw new Error(`${name} did not see "${expected}".`);
      await peer.cleanUpHighlights();
    }
  return Object.fromEntries(names.map((name) => [name, times[name].sort((a, b) => a - b)[ROUNDS >> 1]]));
}
