// Runs in Chromium, unbundled, beside the files of dist/browser.
let [core, testing, session] = [];

export async function loadCore() {
  [core, testing] = await Promise.all([import("/tabagent.js"), import("/testing.js")]);
  document.body.innerHTML = "<button>Go</button>";
}

export async function plugin() {
  const { page } = await import("/page.js");
  const click = { name: "page_click", input: { ref: "e1" } };
  const engine = testing.scripted([{ calls: [{ name: "page_read" }] }, "Read.", { calls: [click] }, "Clicked."]);
  session = await core.createAgent({ engine, plugins: [page({ needsApproval: false })] }).session();
}

export const read = () => session.chat("Read");

export async function act() {
  await session.chat("Click");
  if (session.messages.some(({ error }) => error)) throw new Error("A call failed.");
}
