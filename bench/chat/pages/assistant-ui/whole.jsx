import { ThreadPrimitive } from "@assistant-ui/react";
import { mount } from "./app.jsx";
import { MESSAGES } from "./messages.jsx";

mount(
  <ThreadPrimitive.Viewport className="viewport">
    <div className="messages whole">
      <ThreadPrimitive.Messages components={MESSAGES} />
    </div>
  </ThreadPrimitive.Viewport>,
);
