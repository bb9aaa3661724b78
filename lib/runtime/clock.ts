let frozenFor = 0;
let frozenAt: number | undefined;

/** As `performance.now()`, but it stands still while the page is frozen. */
export const awakeTime = (): number => (frozenAt ?? performance.now()) - frozenFor;

/** How often the page has been frozen. */
export let freezes = 0;

globalThis.document?.addEventListener("freeze", () => {
  freezes++;
  frozenAt = performance.now();
});
globalThis.document?.addEventListener("resume", () => {
  frozenFor = performance.now() - awakeTime();
  frozenAt = undefined;
});
