// A spreadsheet runs a CSV field that starts like a formula. An apostrophe in front makes it text.

const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r])/;

export const shield = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export const unshield = (text: string): string => (text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text);

/** Exports write `="00123"` so that a spreadsheet keeps the zeros. */
export const unwrap = (text: string): string => (text[0] === "=" ? text.replace(/^="([^"]*)"$/, "$1") : text);
