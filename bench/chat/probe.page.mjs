// Each function runs in the page on the chat's log, so it can use nothing from around it.

/**
 * Reports the times of frames and the newest mark of the reply that is drawn, up to ten times a second.
 * The page does the telling, since a busy one answers questions seconds late.
 */
export function watch(log) {
  // Only the end of the log is read, so that a look costs the same however long the reply is.
  const TAIL = 600;
  function newestMark() {
    const walker = document.createTreeWalker(log, NodeFilter.SHOW_TEXT);
    let tail = "";
    for (let node = walker.lastChild(); node && tail.length < TAIL; node = walker.previousNode()) {
      if (node.nodeType === Node.TEXT_NODE) tail = node.substringData(Math.max(0, node.length - TAIL), TAIL) + tail;
    }
    return Number([...tail.matchAll(/ref(\d+)x/g)].at(-1)?.[1] ?? -1);
  }

  const frames = [];
  let toldAt = 0;
  requestAnimationFrame(function note(time) {
    const at = Date.now();
    frames.push(performance.timeOrigin + time);
    if (at - toldAt >= 100) {
      toldAt = at;
      window.report(JSON.stringify({ at, frames: frames.splice(0), mark: newestMark() }));
    }
    requestAnimationFrame(note);
  });
}

export function countHistory(log) {
  return new Set(log.textContent.match(/Message \d+:/g)).size;
}

/** What is wrong with the reply as it is drawn, or nothing. */
export function faultInReply(log, { words, elements }) {
  const walker = document.createTreeWalker(log, NodeFilter.SHOW_TEXT);
  const marked = [];
  while (walker.nextNode()) if (/ref\d+x/.test(walker.currentNode.data)) marked.push(walker.currentNode.parentElement);
  if (!marked.length) return "nothing is drawn";

  const text = log.textContent;
  let position = Math.max(0, text.indexOf("ref0x") - 200);
  for (const word of words) {
    const found = text.indexOf(word, position);
    if (found < 0) return `"${word}" is missing`;
    position = found + word.length;
  }

  if (/\*\*|```|\| ---/.test(text)) return "Markdown is shown as its source";
  const reply = new Range();
  reply.setStartBefore(marked[0]);
  reply.setEndAfter(marked.at(-1));
  const absent = elements.find((name) => ![...log.querySelectorAll(name)].some((node) => reply.intersectsNode(node)));
  if (absent) return `it has no <${absent}>`;

  // A reply that grew out of view would have cost no painting.
  const { bottom } = marked.at(-1).getBoundingClientRect();
  if (bottom <= 0 || bottom > innerHeight + 100) return "its end is out of view";
}
