// Fixed replies, for a visitor who has no model.
import { createAgent, indexedDbStore, textOf } from "./tabagent/tabagent.js";
import { scripted } from "./tabagent/testing.js";

const SAMPLE = `The mean of $n$ ticket prices, such as $5 and $10, is

\\[ \\bar{x} = \\frac{1}{n} \\sum_{i=1}^{n} x_i \\]

In JavaScript:

\`\`\`js
const mean = (prices) => prices.reduce((a, b) => a + b, 0) / prices.length;
console.log(mean([5, 10])); // 7.5
\`\`\`

| Ticket | Price |
|---|--:|
| Child | $5 |
| Adult | $10 |`;

function reply({ messages }) {
  const last = messages.at(-1);
  if (last.role === "tool") return `Seat **${last.details?.seat}** is yours, though only in this script.`;
  if (/seat/i.test(textOf(last))) return { text: "Where would you like to sit?", calls: [{ name: "pick_seat" }] };
  return /maths|code/i.test(textOf(last)) ? SAMPLE : "My replies are scripted. Ask for a seat, or for maths and code.";
}

export const agent = createAgent({
  engine: scripted(reply, { delayMs: 30 }),
  store: indexedDbStore({ name: "tabagent-scripted" }),
});
