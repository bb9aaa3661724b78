import { inProcess, round } from "./harness.mjs";
import { loadedOverConversation } from "./size.mjs";

function reuse({ overflowedAt, repeatedShare, newBytes, meanTokens, refused, summaries }, unit) {
  if (overflowedAt) return `overflows at ${unit} ${overflowedAt}`;
  return [
    `${(repeatedShare * 100).toFixed(1)}%`,
    `${round(newBytes / 1000)} KB new`,
    `${round(meanTokens / 1000)}k a prompt`,
    ...(summaries ? [`${summaries} summaries`] : []),
    ...(refused ? [`${refused} refused`] : []),
  ].join(", ");
}

function memory({ overflowedAt, forgotAfter }) {
  if (overflowedAt) return `overflows at turn ${overflowedAt}`;
  return forgotAfter === undefined ? "forgets nothing" : `forgets after ${forgotAfter} turns`;
}

async function row(library, toldWindow) {
  const play = (job, told) => inProcess("conversation.cell.mjs", library, job, told ? "told" : "untold");
  const { bytes, overflowedAt } = await loadedOverConversation(library, { toldWindow });
  return {
    "prefix repeated, 300 turns": reuse(play("turns", toldWindow), "turn"),
    "prefix repeated, 100 steps": reuse(play("steps", toldWindow), "step"),
    "40 turns, unknown window": memory(play("unknown", false)),
    "KB over 40 turns": `${round(bytes / 1000)}${overflowedAt ? ", overflows" : ""}`,
  };
}

/** What long conversations cost and keep. Nothing here is timed. */
export async function conversation(peers) {
  const rows = { tabagent: await row("tabagent", true), "tabagent, untold": await row("tabagent", false) };
  for (const peer of peers) rows[peer] = await row(peer, true);
  return rows;
}
