/** What the person reads. A name in braces is filled in. */
export const ENGLISH = {
  pageClick: "Click {target}",
  pageType: "Type into {target}",
  pageSelect: "Choose in {target}",
  pagePress: "Press {key} on {target}",
  pageHover: "Point at {target}",
  pageScroll: "Scroll {target}",
  pageGoto: "Go to {url}",
  pageBack: "Go back",
  pageForward: "Go forward",
  pageReload: "Reload the page",
  pageTool: "Use this page's tool {name}",
  pageWhole: "the page",
  pageSubmits: "This submits a form.",
  pageLeaves: "This leaves the site for {url}",
  pageOpens: "This opens a new window at {url}",
  pageConfirm: "The page asks you to confirm this.",
  pageFillIn: "Please fill in {target} yourself",
  pageFillInNote: "The assistant cannot see or type it. Allow it to go on when you are done.",
  pageWaiting: "Waiting until you are done",
  pageWorking: "The assistant is working on this page",
  pageStop: "Stop",
};

export type PageLabels = { readonly [Name in keyof typeof ENGLISH]: string };

export interface PageOptions {
  /** `false` asks for nothing. The agent then never leaves the site or opens a window. Default: `true`. */
  readonly needsApproval?: boolean;
  /** The only part of the page that the agent sees and operates: an element, or a selector. Default: all of it. */
  readonly root?: Element | string;
  /** The most characters in one part of a snapshot. Default: 12,000, or less for a small context window. */
  readonly maxLength?: number;
  /** `false` leaves out the tools that the page registers on `document.modelContext`. Default: `true`. */
  readonly webmcp?: boolean;
  /** Words in place of the English ones that the person reads. */
  readonly labels?: Partial<PageLabels>;
}

export interface Settings extends PageOptions {
  readonly needsApproval: boolean;
  readonly labels: PageLabels;
}
