/** The first `length` UTF-16 units of `text`, or one fewer where that would split a surrogate pair. */
export function head(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);
}

/** Cuts `text` to `length`, with a note that tells the model how much is missing. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const kept = head(text, length);
  return `${kept}\n[Truncated: ${text.length - kept.length} more characters]`;
}
