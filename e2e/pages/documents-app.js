// The entry of an app that reads documents, for any bundler.
import { createAgent, textOf } from "tabagent";
import "tabagent/documents";
import { scripted } from "tabagent/testing";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";

/** An image's size, and how light it is near its top and its bottom. */
async function look({ source }) {
  const bytes = Uint8Array.from(atob(source.split(",")[1]), (char) => char.charCodeAt(0));
  const bitmap = await createImageBitmap(new Blob([bytes]));
  const context = new OffscreenCanvas(1, 10).getContext("2d");
  context.drawImage(bitmap, 0, 0, 1, 10);
  const { data } = context.getImageData(0, 0, 1, 10);
  return { width: bitmap.width, height: bitmap.height, isLight: [data[4] > 128, data[32] > 128] };
}

/** Calls one tool on `files`, which are pairs of a name and an array of bytes. */
window.useTool = async (files, name, input) => {
  const workspace = memoryWorkspace(Object.fromEntries(files.map(([path, bytes]) => [path, Uint8Array.from(bytes)])));
  const engine = scripted([{ calls: [{ name, input }] }, "done"], { contextWindow: 1e6 });
  const session = await createAgent({ engine, tools: workspaceTools(workspace) }).session();
  await session.chat("go");
  const result = session.messages.find(({ role }) => role === "tool");
  const images = await Promise.all(result.content.filter(({ type }) => type === "image").map(look));
  return { text: textOf(result), images };
};

/** The text that a file becomes in a message. */
window.sendFile = async (name, bytes) => {
  const session = await createAgent({ engine: scripted(["done"]) }).session();
  await session.chat([{ type: "file", source: Uint8Array.from(bytes), name }]);
  return textOf(session.messages[0]);
};
