// One conversation that needs each part of the core that loads on use, for runtimes with their own rules on loading.
const ORDER = { type: "object", properties: { id: { type: "string", pattern: "^A\\d+$" } }, required: ["id"] };
const ANSWER = { type: "object", properties: { shipped: { type: "boolean" } }, required: ["shipped"] };

/** What the scripted model says in it. */
export const REPLIES = [
  { text: "Noted." },
  { text: "Noted." },
  { calls: [{ name: "order", input: { id: "wrong" } }] },
  { calls: [{ name: "order", input: { id: "A7" } }] },
  { text: '{"shipped":true}' },
];
export const OUTCOME = { output: { shipped: true }, lookedUp: ["A7"] };

/** `engine` is the name of one of the library's engines. */
export async function wholeCore(library, { engine, options, png }) {
  const lookedUp = [];
  const order = library.tool({
    name: "order",
    description: "Looks an order up",
    input: ORDER,
    run: ({ id }) => `Found ${lookedUp.push(id)}. ${"It has shipped. ".repeat(3000)}`,
  });
  const agent = library.createAgent({ engine: library[engine](options), tools: [order], tokenBudget: 4000 });
  const session = await agent.session();
  await session.chat(`FIRST ${"word ".repeat(2500)}`);
  await session.chat("word ".repeat(2500));
  const input = [
    { type: "text", text: "Has this shipped?" },
    { type: "image", source: new Blob([Uint8Array.from(atob(png), (character) => character.charCodeAt(0))]) },
  ];
  const { output, error } = await session.send(input, { output: ANSWER }).result;
  return error ? error.message : { output, lookedUp };
}
