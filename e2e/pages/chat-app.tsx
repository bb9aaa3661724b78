import { StrictMode, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";
import { createAgent, tool } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import { components, useTool } from "tabagent/react";
import { Chat, renderer } from "tabagent/ui";

const pickDate = tool({
  name: "pick_date",
  description: "Asks for a date",
  input: { type: "object", properties: { reason: { type: "string" } }, required: ["reason"] },
  async run(_, { ask }) {
    const date = await ask("When?");
    return { content: date, details: { date } };
  },
});

const plot = tool({
  name: "plot",
  description: "Gives its input back as details",
  input: { type: "object" },
  run: (details) => ({ content: "Drawn", details }),
});

const ui = components();
const engine = openai({ model: "m", baseURL: "/api/llm" });
const agent = createAgent({ engine, tools: [pickDate, plot], plugins: [ui], store: indexedDbStore() });

function Cart() {
  useTool(ui, { name: "empty_cart", description: "Empties the cart", needsApproval: true, run: () => "emptied" });
  return null;
}

function App() {
  const [ticks, setTicks] = useState(0);
  const [hasCart, setCart] = useState(!location.search);
  useEffect(() => {
    const timer = setInterval(() => setTicks((count) => count + 1), 50);
    return () => clearInterval(timer);
  }, []);
  // Labels and renderers are inline, and so are new at every tick.
  const datePicker = renderer(pickDate, ({ status, input, question, result, answer }) => {
    const [date, setDate] = useState("");
    if (input.reason === "break") throw new Error("The view broke");
    return (
      <div className="picker">
        <output>{[status, input.reason, result?.details?.date].join("|")}</output>
        <input aria-label="Date" value={date} onChange={(event) => setDate(event.target.value)} />
        <button type="button" disabled={!question} onClick={() => answer(date)}>
          Pick
        </button>
      </div>
    );
  });
  return (
    <form data-ticks={ticks}>
      <button type="button" onClick={() => setCart(true)}>
        Show cart
      </button>
      {hasCart && <Cart />}
      <Chat agent={agent} labels={{ title: "Bookings" }} renderers={[datePicker]} />
    </form>
  );
}

createRoot(document.querySelector("#app")).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
