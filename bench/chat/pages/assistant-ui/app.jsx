import { createOpenAI } from "@ai-sdk/openai";
import { AssistantRuntimeProvider, ComposerPrimitive, ThreadPrimitive } from "@assistant-ui/react";
import { useChatRuntime } from "@assistant-ui/react-ai-sdk";
import { DirectChatTransport, ToolLoopAgent } from "ai";
import { createRoot } from "react-dom/client";
import "./app.css";

const model = createOpenAI({ apiKey: "x", baseURL: `${location.origin}/api/llm` }).chat("house-model");
const transport = new DirectChatTransport({ agent: new ToolLoopAgent({ model }) });

function App({ messages, children }) {
  // The AI SDK's remedy for a render on every delta, at the interval that its guide uses.
  const runtime = useChatRuntime({ transport, messages, throttle: 50 });
  return (
    <AssistantRuntimeProvider runtime={runtime}>
      <ThreadPrimitive.Root className="thread">
        {children}
        <ComposerPrimitive.Root>
          <ComposerPrimitive.Input />
          <ComposerPrimitive.Send>Send</ComposerPrimitive.Send>
        </ComposerPrimitive.Root>
      </ThreadPrimitive.Root>
    </AssistantRuntimeProvider>
  );
}

/** Draws a chat around `list`, with the model called in the tab. */
export async function mount(list) {
  const history = await (await fetch("/history.json")).json();
  const messages = history.map(({ id, role, text }) => ({ id, role, parts: [{ type: "text", text }] }));
  createRoot(document.getElementById("app")).render(<App messages={messages}>{list}</App>);
}
