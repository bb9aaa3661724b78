// STUB, to be replaced. The contract below is what the rest of the plugin relies on.
//

export interface SightOptions {
  readonly root?: Element | string;
  /** Gives a number that no ref of this session has had, on any page. */
  nextNumber(): number;
}

export interface Query {
  /** Only this element and what is inside it. */
  readonly ref?: string;
  readonly search?: string;
  /** From 1, which is the part nearest the viewport. */
  readonly part?: number;
}

/** One session's view of this document. Every text that it gives is free of secrets. */
export interface Sight {
  /** The page's address and title, and an outline in at most about `maxLength` characters. */
  read(query: Query, maxLength: number): string;
  /** Notes the page as it is. The function that it returns says what has changed since, or gives the page anew. */
  watch(): (maxLength: number) => { readonly text: string; readonly isWhole: boolean };
  /** Throws, with a message for the model, if the ref is unknown, stale or off limits. */
  find(ref: string): Element;
  refOf(element: Element): string;
  /** Whether it is outside the root, or under `data-agent="hide"`, or is our own chat. */
  isOffLimits(element: Element): boolean;
  /** Role and name, such as `button "Save"`. Of an element that is off limits it gives no name. */
  describe(element: Element): string;
}

export function createSight({ nextNumber }: SightOptions): Sight {
  const refs = new Map<Element, string>();
  const refOf = (element: Element): string =>
    refs.get(element) ?? (refs.set(element, `e${nextNumber()}`).get(element) as string);
  const describe = (element: Element): string =>
    `${{ a: "link", input: "textbox", select: "combobox" }[element.localName] ?? element.localName} ${JSON.stringify((element.ariaLabel ?? (element as HTMLInputElement).labels?.[0]?.firstChild?.textContent ?? element.textContent).trim())}`;
  const read = (): string =>
    [
      `Page: ${location.href}`,
      ...Array.from(
        document.querySelectorAll("h1, a, button, input, select, [role], [contenteditable]"),
        (one) => `- ${describe(one)} [ref=${refOf(one)}]`,
      ),
    ].join("\n");
  return {
    read,
    refOf,
    describe,
    watch: () => () => ({ text: read(), isWhole: true }),
    isOffLimits: () => false,
    find(ref) {
      const found = [...refs].find(([element, own]) => own === ref && element.isConnected);
      if (!found) throw new Error(`${ref} is not on this page.`);
      return found[0];
    },
  };
}
