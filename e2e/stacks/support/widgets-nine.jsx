// Nine widgets, each set up as its own manual shows. The text fields start with text, which typing must replace.
import "@shoelace-style/shoelace/dist/components/input/input.js";
import "@shoelace-style/shoelace/dist/themes/light.css";
import "quill/dist/quill.core.css";
import { registerRichText } from "@lexical/rich-text";
import { PageController } from "@page-agent/page-controller";
import * as Radix from "@radix-ui/react-select";
import { Editor } from "@tiptap/core";
import StarterKit from "@tiptap/starter-kit";
import AntSelect from "antd/es/select";
import { basicSetup, EditorView } from "codemirror";
import { $createParagraphNode, $createTextNode, $getRoot, createEditor } from "lexical";
import Quill from "quill";
import { useState } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import ReactSelect from "react-select";

const OLD = "old text";
const FRUITS = ["Apple", "Banana", "Cherry"].map((label) => ({ label, value: label }));
const readers = {};

function section(label) {
  const box = document.createElement("section");
  box.append(Object.assign(document.createElement("b"), { textContent: label }));
  document.querySelector("main").append(box);
  return box.appendChild(document.createElement("div"));
}

function addReact(label, initial, render) {
  function Widget() {
    const [value, setValue] = useState(initial);
    readers[label] = () => value;
    return render(value, setValue);
  }
  flushSync(() => createRoot(section(label)).render(<Widget />));
}

addReact("React input", OLD, (value, set) => (
  <input aria-label="React input" value={value} onChange={(event) => set(event.target.value)} />
));

const tiptap = new Editor({
  element: section("Tiptap"),
  extensions: [StarterKit],
  content: `<p>${OLD}</p>`,
  editorProps: { attributes: { role: "textbox", "aria-label": "Tiptap" } },
});
readers.Tiptap = () => tiptap.getText({ blockSeparator: "\n" });

const quill = new Quill(section("Quill"));
quill.setText(OLD);
quill.root.ariaLabel = "Quill";
readers.Quill = () => quill.getText().replace(/\n$/, "");

const shoelace = Object.assign(document.createElement("sl-input"), { label: "Shoelace", value: OLD });
section("Shoelace").append(shoelace);
readers.Shoelace = () => shoelace.value;

const codeMirror = new EditorView({
  parent: section("CodeMirror"),
  doc: OLD,
  extensions: [basicSetup, EditorView.contentAttributes.of({ "aria-label": "CodeMirror" })],
});
readers.CodeMirror = () => codeMirror.state.doc.toString();

const lexical = createEditor({ onError: reportError });
lexical.setRootElement(
  Object.assign(section("Lexical"), { contentEditable: "true", role: "textbox", ariaLabel: "Lexical" }),
);
registerRichText(lexical);
lexical.update(() => $getRoot().append($createParagraphNode().append($createTextNode(OLD))), { discrete: true });
readers.Lexical = () => lexical.read(() => $getRoot().getTextContent().replaceAll("\n\n", "\n"));

addReact("Ant Design", "Apple", (value, set) => (
  <AntSelect aria-label="Ant Design" options={FRUITS} value={value} onChange={set} style={{ width: 200 }} />
));

addReact("Radix", "Apple", (value, set) => (
  <Radix.Root value={value} onValueChange={set}>
    <Radix.Trigger aria-label="Radix">
      <Radix.Value />
    </Radix.Trigger>
    <Radix.Portal>
      <Radix.Content style={{ background: "white" }}>
        <Radix.Viewport>
          {FRUITS.map(({ label }) => (
            <Radix.Item key={label} value={label}>
              <Radix.ItemText>{label}</Radix.ItemText>
            </Radix.Item>
          ))}
        </Radix.Viewport>
      </Radix.Content>
    </Radix.Portal>
  </Radix.Root>
));

addReact("React Select", "Apple", (value, set) => (
  <ReactSelect
    aria-label="React Select"
    options={FRUITS}
    value={FRUITS.find((fruit) => fruit.value === value)}
    onChange={(fruit) => set(fruit.value)}
  />
));

window.PageController = PageController;
window.states = () => Object.fromEntries(Object.entries(readers).map(([label, read]) => [label, read()]));
