/** Takes an adapter through a chat server's job, in Node or in a page. The outcome is for the server's `report`. */
export async function converse(run, { options, respond, execute }) {
  // Also for peers that take no `fetch`. It keeps them all off the network.
  globalThis.fetch = async (url, init) => {
    const { status, type, body } = await respond(String(url), init?.body);
    return new Response(body, { status, headers: { "content-type": type } });
  };
  let shown = "";
  const onText = (text) => {
    shown += text;
  };
  try {
    await run({ ...options, fetch, onText, execute: async ({ text }) => execute(text) });
    return { shown };
  } catch (error) {
    return { shown, error: String(error) };
  }
}
