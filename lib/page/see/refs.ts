export interface Refs {
  refOf(element: Element): string;
  /** Throws, with a message for the model, unless the ref's element is still in the page. */
  elementOf(ref: string): Element;
}

const READ_AGAIN = "Call page_read, and use a ref from its result.";

/** An element of a frame that has been removed, or has gone on to another page, is still connected to its document. */
const isInPage = (element: Element): boolean => element.isConnected && !!element.ownerDocument.defaultView;

export function createRefs(nextNumber: () => number): Refs {
  const refs = new WeakMap<Element, string>();
  const elements = new Map<string, WeakRef<Element>>();
  const collected = new FinalizationRegistry<string>((ref) => elements.delete(ref));
  return {
    refOf(element) {
      let ref = refs.get(element);
      if (!ref) {
        ref = `e${nextNumber()}`;
        refs.set(element, ref);
        elements.set(ref, new WeakRef(element));
        collected.register(element, ref);
      }
      return ref;
    },
    elementOf(written) {
      const ref = /^\[?(?:ref=)?(e\d+)]?$/.exec(written.trim())?.[1];
      if (!ref) throw new Error(`That is not a ref, which looks like e12. ${READ_AGAIN}`);
      const element = elements.get(ref)?.deref();
      if (!element || !isInPage(element)) throw new Error(`${ref} is not on this page, or no longer. ${READ_AGAIN}`);
      return element;
    },
  };
}
