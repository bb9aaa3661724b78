// STUB, to be replaced.

/** Whether it is a field for a password, a card or a one-time code. */
export const isSecret = (element: Element): boolean => element.matches("[type=password]");

/** The text without any secret that the page holds or has held, and an address without secret parameters. */
export const withoutSecrets = (text: string): string => text;

/** Starts to note secret fields, so that one stays secret when the page turns it into plain text. */
export function watchSecrets(): void {}
