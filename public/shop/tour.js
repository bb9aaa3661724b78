// A script in a model's place. It sees only what a model would, and picks each move from the latest outline of the page.
export const PROMPT = "Order two blue mugs to my office";

const textOf = ({ content }) => content.map(({ text = "" }) => text).join("");
const call = (name, input, text) => ({ text, calls: [{ name, input }] });

export function policy({ messages }) {
  const turn = messages.slice(messages.findLastIndex(({ role }) => role === "user"));
  const last = turn.at(-1);
  if (!/blue mugs/i.test(textOf(turn[0]))) return `My moves are scripted, and I know only one task: “${PROMPT}”.`;
  if (last.error === "denied") return "I have stopped, as you wished. That ends the scripted tour.";
  const outline = last.role === "tool" ? textOf(last) : "";
  // An action's result may list only what changed.
  if (!/- link "Kiln and Clay"/.test(outline) || last.details.snapshot !== "whole") return call("page_read", {});

  const lineOf = (start) => outline.split("\n").find((line) => line.trimStart().startsWith(`- ${start}`)) ?? "";
  const refOf = (start) => /\[ref=(\w+)\]/.exec(lineOf(start))?.[1];
  const holds = (start, value) => lineOf(start).split("]:")[1]?.includes(value);
  const click = (start, text) => call("page_click", { ref: refOf(start) }, text);
  const type = (start, value, text) => call("page_type", { ref: refOf(start), text: value }, text);
  const isOn = (heading) => !!lineOf(`heading "${heading}"`);

  const submits = turn.filter((message) => message.role === "tool" && /^[^\n]*"Place order"/.test(textOf(message)));
  const submit = submits.findLast(({ error }) => !error || error === "outcome_unknown");
  if (submit && (isOn("Thank you") || (isOn("Your orders") && outline.includes("Blue mug")))) {
    return "Two blue mugs are on their way to your office. My moves were scripted, but each click and page load was real.";
  }
  const hasChecked = turn
    .slice(turn.indexOf(submit))
    .some((message) => textOf(message).includes('heading "Your orders"'));
  if (submit && !hasChecked)
    return click('link "Your orders"', "I cannot tell whether that went through, so I will look.");

  if (lineOf('link "Basket (0)"')) {
    const [quantity, search] = ['spinbutton "Quantity"', 'searchbox "Search the shop"'];
    if (isOn("Blue mug")) return holds(quantity, "2") ? click('button "Add to basket"') : type(quantity, "2");
    if (lineOf('link "Blue mug"')) return click('link "Blue mug"');
    return holds(search, "blue mug") ? click('button "Search"') : type(search, "blue mug", "I will search for them.");
  }
  if (!isOn("Checkout")) return click('link "Basket', "Now to the checkout.");
  const [address, note] = ['combobox "Deliver to"', 'textbox "Note for the courier"'];
  if (!holds(address, "Office") && !lineOf('option "Office').includes("[selected]")) {
    return call("page_select", { ref: refOf(address), values: ["Office, 12 Harbour Road"] });
  }
  return holds(note, "reception") ? click('button "Place order"') : type(note, "Please leave it at reception");
}
