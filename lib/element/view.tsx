import { type ReactNode, useMemo } from "react";
import { Chat } from "../ui/chat.js";
import { Button } from "../ui/controls/buttons.js";
import { ENGLISH } from "../ui/labels.js";
import type { ChatProps } from "../ui/props.js";
import { toRenderer } from "./dom-renderer.js";
import type { TabAgentElement } from "./element.js";
import { Floating } from "./floating.js";
import { useAgent } from "./use-agent.js";

/** In place of the engine's advice to check a key, which the tag does not have. */
const NOT_ALLOWED = "The server did not allow this request. You may need to sign in.";

/** What the element shows for its attributes and properties as they are now. */
export function View({ element }: { element: TabAgentElement }): ReactNode {
  const { tools, suggestions, session, runOptions } = element;
  const labels = {
    ...ENGLISH,
    ...(!element.agent && { error_auth: NOT_ALLOWED }),
    ...Object.fromEntries((tools ?? []).map(({ name, label }) => [`tool_${name}`, label])),
    ...element.labels,
  };
  const agent = useAgent(element);
  const renderers = useMemo(() => element.renderers?.map((one) => toRenderer(one, element)), [element.renderers]);
  const emit = (type: string, detail: unknown): unknown => element.dispatchEvent(new CustomEvent(type, { detail }));

  const chat = (props?: Partial<ChatProps>): ReactNode => {
    if (!agent || agent instanceof Error) {
      return (
        <div className="tabagent" part="chat">
          <div className="ta-header" part="header">
            <h2>{labels.title}</h2>
            {props?.onClose && <Button icon="close" label={labels.close} action={props.onClose} />}
          </div>
          {agent && (
            <p role="alert" className="ta-banner">
              {agent.message}
            </p>
          )}
        </div>
      );
    }
    return (
      <Chat
        {...{ agent, labels, suggestions, session, runOptions, renderers, ...props }}
        onEvent={(event) => emit(event.type, event)}
        paintsImages
      />
    );
  };
  if (!element.floating) return chat();
  return <Floating element={element} labels={labels} chat={chat} />;
}
