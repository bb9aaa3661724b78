import { createAgent, textOf } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { openai } from "tabagent/openai";
import { exportSession, importSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";
import { PNG } from "../../e2e/support/image.ts";
import { ANTHROPIC, CHAT, GEMINI, RESPONSES, talk } from "../../e2e/support/providers/protocols.ts";
import { at, docx, pdf as makePdf, p, SCAN } from "../../e2e/support/tools/documents.ts";

const data = btoa("%PDF-1.4 as it is");
const url = `data:application/pdf;base64,${data}`;
const pdf = { type: "file", source: data, name: "a.pdf", text: "The text layer." };

const start = async (engine = scripted(["ok", "ok"])) => createAgent({ engine }).session();

/** A `fetch` that keeps each body, and answers in the manner of chat completions unless `refuse` gives a response. */
function recording(refuse = () => undefined) {
  const bodies = [];
  const fetch = async (_, { body }) => {
    bodies.push(body);
    return refuse(body) ?? Response.json({ choices: [{ message: { content: "ok" }, finish_reason: "stop" }] });
  };
  return { bodies, fetch };
}

test.each([
  [ANTHROPIC, { type: "document", title: "a.pdf", source: { type: "base64", media_type: "application/pdf", data } }],
  [GEMINI, { inlineData: { mimeType: "application/pdf", data } }],
  [RESPONSES, { type: "input_file", filename: "a.pdf", file_data: url }],
])("$0.name gets a PDF as it is, in every later request too", async (protocol, part) => {
  const { session, requests } = await talk(protocol);
  await session.chat([pdf, "Summarise this."]);
  await session.chat("And again.");
  for (const { messages, contents, input } of requests) {
    const [{ content, parts }] = messages ?? contents ?? input;
    expect((content ?? parts)[0]).toEqual(part);
  }
  expect(JSON.stringify(requests)).not.toContain("The text layer.");
  expect(JSON.stringify(session.messages)).not.toContain("wire");
});

test("chat completions get a PDF as it is at OpenAI, and as text at an unknown host", async () => {
  const { bodies, fetch } = recording();
  await (await start(openai({ model: "gpt-4o", apiKey: "k", fetch }))).chat([pdf]);
  expect(JSON.parse(bodies[0]).messages[0].content).toEqual([
    { type: "file", file: { filename: "a.pdf", file_data: url } },
  ]);
  const { session, requests } = await talk(CHAT);
  await session.chat([pdf]);
  expect(requests[0].messages[0].content.trim()).toBe('[File "a.pdf"]\nThe text layer.\n[End of file]');
});

test("a model without vision gets the text", async () => {
  const { session, requests } = await talk(ANTHROPIC, [], {}, { vision: false });
  await session.chat([pdf]);
  expect(requests[0].messages[0].content[0].text).toContain("The text layer.");
});

test("a PDF that the server refuses goes as text from then on, with a warning", async () => {
  const error = { message: "A maximum of 100 PDF pages may be provided." };
  const { bodies, fetch } = recording((body) =>
    body.includes(data) ? Response.json({ error }, { status: 400 }) : undefined,
  );
  const session = await start(openai({ model: "gpt-4o", apiKey: "k", fetch }));
  const warnings = [];
  session.subscribe((event) => event.type === "warning" && warnings.push(event.message));
  expect(await session.chat([pdf])).toBe("ok");
  await session.chat("More.");
  expect(bodies.map((body) => body.includes("The text layer."))).toEqual([false, true, true]);
  expect(warnings).toEqual([expect.stringMatching(/PDFs now go as text.*100 PDF pages/)]);
});

test("a refusal that is about something else leaves the PDF as it is", async () => {
  const { bodies, fetch } = recording(() => Response.json({ error: { message: "Not today." } }, { status: 400 }));
  const session = await start(anthropic({ model: "claude-haiku-4-5", apiKey: "k", fetch }));
  expect((await session.send([pdf]).result).error.message).toContain("Not today.");
  expect(bodies).toHaveLength(1);
});

test.each([
  ["a File", new File(["Grüße"], "a.txt")],
  ["bytes", new TextEncoder().encode("Grüße")],
  ["a buffer", new TextEncoder().encode("Grüße").buffer],
  ["base64", "R3LDvMOfZQ=="],
  ["a data URL", "data:text/plain;base64,R3LDvMOfZQ=="],
  ["a data URL of text", "data:,Gr%C3%BC%C3%9Fe"],
  ["a blob URL", URL.createObjectURL(new Blob(["Grüße"]))],
])("a file may be %s", async (_, source) => {
  const session = await start();
  await session.chat([{ type: "file", source, name: "a.txt" }]);
  expect(textOf(session.messages[0]).trim()).toBe('[File "a.txt"]\nGrüße\n[End of file]');
});

test.each([
  ["a.pdf", makePdf([at(50, 700, "Plums")]), "[Page 1]\nPlums"],
  ["a.docx", docx(p("Plums")), "Plums"],
  ["a.txt", Buffer.from("\ufeffGrüße", "utf16le"), "Grüße"],
  ["a.md", Buffer.from("A PDF starts with %PDF-1.7."), "A PDF starts with %PDF-1.7."],
])("%s is read", async (name, source, text) => {
  const session = await start();
  await session.chat([{ type: "file", source, name }]);
  const [part] = session.messages[0].content;
  expect(part.text.trim()).toBe(`[File "${name}"]\n${text}\n[End of file]`);
  expect(!!part.file.source).toBe(name === "a.pdf");
});

test("a scan goes to a model that takes PDFs, and fails for another one", async () => {
  const scan = { type: "file", source: makePdf([SCAN]), name: "scan.pdf" };
  const claude = await talk(ANTHROPIC);
  await claude.session.chat([scan]);
  expect(claude.requests[0].messages[0].content[0].type).toBe("document");
  const { session } = await talk(CHAT);
  expect((await session.send([scan]).result).error.message).toMatch(/takes no PDF.*is a scan/);
  expect(await session.chat("Never mind.")).toBe("ok");
});

test.each([
  ["data:text/plain,100% süß%20%E2%82%AC", "100% süß €"],
  ["data:text/plain;charset=iso-8859-1,Herr M%FCller", "Herr Müller"],
  ["data:text/plain;base64,SGk%3D", "\nHi\n"],
])("%s is read as a browser reads it", async (source, text) => {
  const session = await start();
  await session.chat([{ type: "file", source, name: "a.txt" }]);
  expect(textOf(session.messages[0])).toContain(text);
});

test("a file that is an image is sent as one", async () => {
  const session = await start();
  await session.chat([{ type: "file", source: PNG, name: "scan.dat" }]);
  expect(session.messages[0].content).toEqual([{ type: "image", source: `data:image/png;base64,${PNG}` }]);
});

test.each([
  [{ type: "file", name: "big.txt", source: new Uint8Array(20_000_001) }, /"big.txt" is over 20 MB/],
  [{ type: "file", name: "a.pdf", source: "https://example.com/a.pdf" }, /Fetch a web address yourself/],
  [{ type: "file", name: "a.pdf" }, /must be a Blob/],
  [{ type: "file", name: "a.bin", source: new Uint8Array([0, 1, 2, 0, 0, 255, 0]) }, /a\.bin/],
  [{ type: "image", source: data, mediaType: "application/pdf" }, /send a document as \{ type: "file" \}/],
])("bad input %# is refused by its cause, and nothing is stored", async (part, cause) => {
  const session = await start();
  expect((await session.send([part]).result).error.message).toMatch(cause);
  expect(session.messages).toEqual([]);
});

test("a PDF survives an export and an import", async () => {
  const agent = createAgent({ engine: scripted(["ok"]) });
  const session = await agent.session();
  await session.chat([pdf]);
  const copy = await importSession(agent, JSON.parse(JSON.stringify(await exportSession(agent, session.id))));
  expect(copy.messages[0].content[0].file).toEqual({ name: "a.pdf", source: url });
});
