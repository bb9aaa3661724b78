// Evaluates what the server at `?port=` sends, and posts each outcome back.
const server = `http://127.0.0.1:${Number(new URLSearchParams(location.search).get("port"))}`;

const post = async (path, body = {}) =>
  (await fetch(server + path, { method: "POST", body: JSON.stringify(body) })).json();

window.callTest = async (name, args) => (await post("/call", { name, args })).value;

async function evaluate({ id, source }) {
  try {
    await post("/outcome", { id, value: await new Function(`return ${source}`)() });
  } catch (error) {
    await post("/outcome", { id, error: String(error) });
  }
}

// Not awaited at the top level, where it would hold back the page's load.
async function serve() {
  for (let command = await post("/next"); !command.reload; command = await post("/next")) void evaluate(command);
  location.reload();
}
void serve();
