import { agent } from "./agent.js";

async function run({ text, id, decision }) {
  const session = await agent.session("tabs");
  if (text) return session.send(text).result;
  return (decision ? session.answer(id, decision) : session.resume()).result;
}

// The popup is told why a run failed. All else reaches it through the session.
chrome.runtime.onMessage.addListener((message, _sender, respond) => {
  run(message).then(
    ({ error }) => respond(error?.message),
    (error) => respond(error.message),
  );
  return true;
});
