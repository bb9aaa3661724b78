// Works a page through the public API. Its scripted engine knows only what the snapshots say.

/**
 * Gives `act(tool, target, input)`, which resolves to what the model was told happened. `target` is text on the outline's
 * line for the element. `window.beforeAct`, if the page has one, runs between the snapshot and the action.
 */
export async function actorOn(page) {
  await page.evaluate(async () => {
    const load = (name) => import(`/dist/browser/${name}.js`);
    const [{ createAgent }, { page }, { scripted }] = await Promise.all(["tabagent", "page", "testing"].map(load));
    const plugin = page({ needsApproval: false });
    window.act = async (tool, target, input) => {
      const results = [];
      const engine = scripted(({ messages }) => {
        const last = messages.at(-1);
        if (last.role !== "tool") return { calls: [{ name: "page_read" }] };
        if (results.push(last.content.map(({ text }) => text).join("")) > 1) return "Done.";
        const line = results[0].split("\n").find((one) => one.includes(target) && one.includes("[ref="));
        if (target && !line) throw new Error(`No ${target} in:\n${results[0]}`);
        window.beforeAct?.();
        const ref = target && { ref: line.match(/\[ref=(\w+)/)[1] };
        return { calls: [{ name: `page_${tool}`, input: { ...ref, ...input } }] };
      });
      const session = await createAgent({ engine, plugins: [plugin] }).session();
      await session.chat("Go.");
      return results[1];
    };
  });
  const whole = (...call) => page.evaluate((call) => window.act(...call), call);
  return Object.assign(async (...call) => (await whole(...call)).split("\n")[0], { whole });
}
