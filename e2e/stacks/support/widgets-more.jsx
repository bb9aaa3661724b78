// Widgets that each need something of their own: a virtual list, late options, a mask, date parts, a slow selection.
import "choices.js/public/assets/styles/choices.css";
import AntSelect from "antd/es/select";
import Choices from "choices.js";
import IMask from "imask";
import { DateField, DateInput, DateSegment, Input, NumberField } from "react-aria-components";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import ReactSelect from "react-select";
import AsyncSelect from "react-select/async";
import { createEditor, Node } from "slate";
import { Editable, Slate, withReact } from "slate-react";

const optionsOf = (labels) => labels.map((label) => ({ label, value: label }));
const FRUITS = optionsOf(["Apple", "Banana", "Cherry"]);
const ROWS = optionsOf(Array.from({ length: 200 }, (_, index) => `Row ${index}`));

const states = {};
const keep = (label, read = String) => ({
  "aria-label": label,
  onChange: (value) => Object.assign(states, { [label]: read(value) }),
});
const load = () => new Promise((resolve) => setTimeout(resolve, 600, FRUITS));

flushSync(() =>
  createRoot(document.querySelector("main")).render(
    <>
      <AntSelect {...keep("Virtual")} options={ROWS} style={{ width: 200 }} />
      <ReactSelect {...keep("Several", (all) => all.map(({ value }) => value).join())} isMulti options={FRUITS} />
      <AsyncSelect {...keep("Late", ({ value }) => value)} loadOptions={load} />
      <DateField {...keep("Day")}>
        <DateInput>{(segment) => <DateSegment segment={segment} />}</DateInput>
      </DateField>
      <NumberField {...keep("Count")} defaultValue={1}>
        <Input />
      </NumberField>
      <Slate
        editor={withReact(createEditor())}
        initialValue={[{ children: [{ text: "old text" }] }]}
        onChange={keep("Slate", (lines) => lines.map(Node.string).join("\n")).onChange}
      >
        <Editable aria-label="Slate" />
      </Slate>
      <input aria-label="Phone" id="phone" defaultValue="1112223333" />
      <label id="choices-label" htmlFor="choices">
        Choices
      </label>
      <select id="choices" />
    </>,
  ),
);

const mask = IMask(document.querySelector("#phone"), { mask: "(000) 000-0000" });
const choices = new Choices("#choices", { choices: FRUITS, labelId: "choices-label" });
window.states = () => ({ ...states, Phone: mask.unmaskedValue, Choices: choices.getValue(true) });
