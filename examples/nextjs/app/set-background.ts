import { tool } from "tabagent";
import * as z from "zod";

/** It always runs in the tab, whichever agent calls it. */
export const setBackground = tool({
  name: "set_background",
  description: "Sets the page's background colour",
  input: z.object({ color: z.string().describe("A CSS colour") }),
  run: ({ color }) => {
    document.body.style.backgroundColor = color;
    return "Done.";
  },
});
