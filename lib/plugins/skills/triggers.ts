import { latestRequest, type Message, textOf } from "../../core/values/message.js";

/** Scripts that put spaces between words. In the others, a trigger may match anywhere. */
const WORD = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{N}]/u;

const fold = (text: string): string => text.normalize("NFC").toLowerCase().replace(/\s+/g, " ");

/** Returns a test for whether the person has said a word or phrase in the latest request, or while steering it. */
export function saidIn(messages: readonly Message[]): (trigger: string) => boolean {
  const said = latestRequest(messages)
    .flatMap((message) => (message.role === "user" && message.source !== "correction" ? message.content : []))
    .filter((part) => !("file" in part)) // A file's words are not the person's.
    .map((part) => fold(textOf({ content: [part] })))
    .join("\n");
  const splitsWord = (at: number): boolean => WORD.test(said.charAt(at - 1)) && WORD.test(said.charAt(at));

  return (trigger) => {
    const phrase = fold(trigger).trim();
    for (let at = phrase ? said.indexOf(phrase) : -1; at >= 0; at = said.indexOf(phrase, at + 1)) {
      if (!splitsWord(at) && !splitsWord(at + phrase.length)) return true;
    }
    return false;
  };
}
