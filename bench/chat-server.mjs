// A chat completions server in memory that plays one long, scripted conversation and keeps account of its prompts.
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { between, prose, seeded } from "./prose.mjs";

const BASE_URL = "http://127.0.0.1:18099/v1"; // Never opened.
const MODEL = "house-model"; // In no library's table of models.
const TOKENS_PER_MESSAGE = 4;
const SUMMARY_WORDS = 300;

/** `asked` and `answered` are a message's mean length in words. `calls` is the number of steps in the first turn. */
export const JOBS = {
  turns: { window: 32_768, turns: 300, asked: 60, answered: 190, calls: 0 },
  steps: { window: 32_768, turns: 1, asked: 60, answered: 190, calls: 100 },
  unknown: { window: 131_072, turns: 40, asked: 60, answered: 190, calls: 0 },
  size: { window: 32_768, turns: 40, asked: 300, answered: 600, calls: 1 },
};

/** The replies in order. Each has the texts that its request must hold for the model to give it. */
function scriptOf({ turns, asked, answered, calls }, random) {
  const about = (words) => prose(random, between(random, words / 2, words * 1.5));
  const prompts = [];
  const script = [];
  for (let turn = 1; turn <= turns; turn++) {
    const prompt = `Question ${turn}. ${about(asked)}`;
    prompts.push(prompt);
    let needs = [prompt];
    for (let step = 1; turn === 1 && step <= calls; step++) {
      const result = prose(random, 1200);
      script.push({ turn, needs, input: `Page ${step}: ${prose(random, 6)}`, result });
      needs = [prompt, result];
    }
    script.push({ turn, needs, text: `Answer ${turn}. ${about(answered)}` });
  }
  return { prompts, script };
}

const textOf = ({ content }) => (Array.isArray(content) ? content.map(({ text }) => text).join("") : (content ?? ""));

/** A request as a chat template would lay it out: the tools, and then each message. */
function blocksOf({ tools, messages }) {
  const callsOf = ({ tool_calls }) => (tool_calls ?? []).map((call) => call.function.name + call.function.arguments);
  const blocks = messages.map((message) => [message.role, textOf(message), ...callsOf(message)].join("\n"));
  return tools?.length ? [JSON.stringify(tools), ...blocks] : blocks;
}

function hasPairedCalls(messages) {
  const open = new Set();
  for (const { role, tool_calls, tool_call_id } of messages) {
    if (role === "tool" ? !open.delete(tool_call_id) : open.size) return false;
    for (const { id } of tool_calls ?? []) open.add(id);
  }
  return !open.size;
}

function sharedStart(a, b) {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

const json = (status, body) => ({ status, type: "application/json", body: JSON.stringify(body) });
const refusal = (status, message, code) =>
  json(status, { error: { message, type: "invalid_request_error", param: code ? "messages" : null, code } });

function completion(number, { text, input }, promptTokens, stream) {
  const call = input && {
    index: 0,
    id: `call_${number}`,
    type: "function",
    function: { name: "echo", arguments: JSON.stringify({ text: input }) },
  };
  const written = countTokens(call ? call.function.arguments : text);
  const usage = { prompt_tokens: promptTokens, completion_tokens: written, total_tokens: promptTokens + written };
  const head = { id: `chatcmpl-${number}`, created: 1, model: MODEL };
  const finish_reason = call ? "tool_calls" : "stop";
  const message = call ? { role: "assistant", tool_calls: [call] } : { role: "assistant", content: text };
  if (!stream) {
    return json(200, { ...head, object: "chat.completion", choices: [{ index: 0, message, finish_reason }], usage });
  }
  const deltas = call ? [message] : text.match(/.{1,200}/gs).map((content) => ({ role: "assistant", content }));
  const events = [
    ...deltas.map((delta) => ({ choices: [{ index: 0, delta, finish_reason: null }] })),
    { choices: [{ index: 0, delta: {}, finish_reason }] },
    { choices: [], usage },
  ].map((fields) => JSON.stringify({ ...head, object: "chat.completion.chunk", ...fields }));
  return { status: 200, type: "text/event-stream", body: [...events, "[DONE]"].map((e) => `data: ${e}\n\n`).join("") };
}

/** Serves the job `name`. The library is given the window's size only if `toldWindow`. */
export function chatServer(name, toldWindow) {
  const job = JOBS[name];
  const { prompts, script } = scriptOf(job, seeded(name));
  const summaryRandom = seeded("summaries");
  const counts = new Map();
  const tokensOf = (block) =>
    counts.get(block) ?? counts.set(block, countTokens(block) + TOKENS_PER_MESSAGE).get(block);
  const totals = { bytes: 0, repeated: 0, tokens: 0, refused: 0, summaries: 0 };
  const previous = {};
  const executed = [];
  const faults = [];
  let next = 0;
  let overflowing = false;
  let hasEvicted = false;
  let forgotAfter;

  function respond(url, body) {
    if (url !== `${BASE_URL}/chat/completions`) return refusal(404, `Unknown request URL: ${url}`, null);
    const request = JSON.parse(body);
    const blocks = blocksOf(request);
    const tokens = blocks.reduce((sum, block) => sum + tokensOf(block), 3);
    overflowing = tokens > job.window;
    if (overflowing) {
      totals.refused++;
      const message = `This model's maximum context length is ${job.window} tokens. However, your messages resulted in ${tokens} tokens. Please reduce the length of the messages.`;
      return refusal(400, message, "context_length_exceeded");
    }

    // Every agent here has a tool, so a request with none asks for a summary. It has a cache of its own.
    const kind = request.tools?.length ? "step" : "summary";
    const prompt = blocks.join("\n\n");
    const bytes = Buffer.from(prompt);
    totals.bytes += bytes.length;
    totals.repeated += sharedStart(bytes, previous[kind] ?? []);
    previous[kind] = bytes;
    if (kind === "summary") {
      const text = prose(summaryRandom, SUMMARY_WORDS);
      return completion(`summary-${++totals.summaries}`, { text }, tokens, request.stream);
    }

    const reply = script[next++];
    // A summary may stand in for the question of a long request, but nothing may for the newest message.
    const needs = totals.summaries ? reply?.needs.slice(-1) : reply?.needs;
    if (!needs?.every((text) => prompt.includes(text)) || !hasPairedCalls(request.messages)) {
      faults.push(`Request ${next} is one too many, or lacks its question, its newest result or half of a call.`);
      return refusal(400, faults.at(-1), null);
    }
    totals.tokens += tokens;
    const remembers = ({ needs, text = "" }) => [...needs, text].every((said) => prompt.includes(said));
    if (forgotAfter === undefined && !script.slice(0, next - 1).every(remembers)) forgotAfter = reply.turn - 1;
    if (!prompt.includes(prompts[0])) hasEvicted = true;
    return completion(next, reply, tokens, request.stream);
  }

  return {
    options: {
      baseURL: BASE_URL,
      model: MODEL,
      prompts,
      maxSteps: job.calls + 2,
      contextWindow: toldWindow ? job.window : undefined,
    },
    respond,
    execute(text) {
      executed.push(text);
      return script.find(({ input }) => input === text).result;
    },
    /** Throws unless the whole job was done, or the library stopped at a prompt that was over the window. */
    report({ shown, error }) {
      if (faults.length) throw new Error(faults[0]);
      if (error && !overflowing) throw new Error(`Failed at request ${next + 1}: ${error}`);
      if (!error && next !== script.length) throw new Error(`Made ${next} requests of ${script.length}.`);
      const played = script.slice(0, next);
      if (`${executed}` !== `${played.flatMap(({ input }) => input ?? [])}`) throw new Error("The wrong calls ran.");
      if (!played.every(({ text = "" }) => shown.includes(text))) throw new Error("An answer was not shown.");
      const { bytes, repeated, tokens, refused, summaries } = totals;
      return {
        overflowedAt: error ? next + 1 : undefined,
        repeatedShare: repeated / bytes,
        newBytes: bytes - repeated,
        meanTokens: tokens / next,
        refused,
        summaries,
        forgotAfter,
        hasEvicted,
      };
    },
  };
}
