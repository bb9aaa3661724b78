// The tag needs none of this. It adds a tool with a view of its own, and connects the form.
const chat = document.querySelector("tab-agent");
const form = document.querySelector("form");

const SEATS = ["A", "B"].flatMap((row) => [1, 2, 3, 4, 5, 6].map((number) => row + number));

chat.tools = [
  {
    name: "pick_seat",
    description: "Shows a seat map, and returns the seat that the person picks",
    async run(_, { ask }) {
      const seat = await ask({ message: "Which seat?", options: SEATS });
      return { content: `They picked ${seat}.`, details: { seat } };
    },
  },
];

chat.renderers = [
  {
    name: "pick_seat",
    render({ question, result, answer }) {
      const map = Object.assign(document.createElement("div"), {
        className: "seats",
        role: "group",
        ariaLabel: "Seats",
      });
      for (const seat of SEATS) {
        const button = Object.assign(document.createElement("button"), { textContent: seat, disabled: !question });
        button.ariaPressed = result?.details?.seat === seat;
        button.addEventListener("click", () => answer(seat));
        map.append(button);
      }
      return map;
    },
  },
];

async function apply() {
  const { baseUrl, model, floating, scripted } = Object.fromEntries(new FormData(form));
  if (scripted) chat.baseUrl = chat.model = "";
  const agent = scripted && (await import("./embed-script.js")).agent;
  const labels = scripted && { title: "Scripted assistant", intro: "No model is running. These replies are fixed." };
  Object.assign(chat, { floating, agent, labels, baseUrl: !agent && baseUrl, model: !agent && model });
  sessionStorage.setItem("embed", JSON.stringify({ baseUrl, model, floating, scripted }));
}

for (const [name, value] of Object.entries(JSON.parse(sessionStorage.getItem("embed")) ?? {})) {
  Object.assign(form.elements[name], { value, checked: true });
}
form.addEventListener("change", apply);
form.addEventListener("submit", (event) => event.preventDefault());
apply();
