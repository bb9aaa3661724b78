import { createRoot } from "react-dom/client";
import { createAgent } from "../../../dist/core/index.js";
import { openai } from "../../../dist/engines/openai/index.js";
import { indexedDbStore } from "../../../dist/stores/indexeddb.js";
import { Chat } from "../../../dist/ui/index.js";

const engine = openai({ model: "house-model", baseURL: `${location.origin}/api/llm` });
const agent = createAgent({ engine, store: indexedDbStore() });

createRoot(document.getElementById("app")).render(<Chat agent={agent} session="bench" />);
