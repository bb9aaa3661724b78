import { MessagePrimitive } from "@assistant-ui/react";
import { MarkdownTextPrimitive, unstable_memoizeMarkdownComponents } from "@assistant-ui/react-markdown";
import remarkGfm from "remark-gfm";

const PLUGINS = [remarkGfm];

// Its default kit memoizes each element, so that React skips the blocks that have not changed.
const ELEMENTS = unstable_memoizeMarkdownComponents(
  Object.fromEntries(["h2", "p", "ul", "li", "table", "tr", "pre"].map((Tag) => [Tag, (props) => <Tag {...props} />])),
);

// `defer` is its setting for long replies. The typing effect is off, since it would parse the reply on every frame.
const Text = () => <MarkdownTextPrimitive remarkPlugins={PLUGINS} components={ELEMENTS} smooth={false} defer />;

const messageOf = (parts) => () => (
  <MessagePrimitive.Root className="message">
    <MessagePrimitive.Parts components={parts} />
  </MessagePrimitive.Root>
);

export const MESSAGES = { UserMessage: messageOf(), AssistantMessage: messageOf({ Text }) };
