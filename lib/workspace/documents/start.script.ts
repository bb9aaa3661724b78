// Stands in for start.ts in dist/browser, which may come from a CDN, or run where Trusted Types are required.
interface Policy {
  createScriptURL(ignored: string): string;
}
declare const trustedTypes: { createPolicy(name: string, rules: Policy): Policy } | undefined;

let policy: Policy | undefined;

export function startReader(): Worker {
  const { href, origin } = new URL("document.worker.js", import.meta.url);
  // A worker's own script must be of the page's origin, but what it imports need not be.
  const importer = (): Blob => new Blob([`import ${JSON.stringify(href)};`], { type: "text/javascript" });
  const rules = { createScriptURL: () => (origin === location.origin ? href : URL.createObjectURL(importer())) };
  policy ??= typeof trustedTypes === "undefined" ? rules : trustedTypes.createPolicy("tabagent", rules);
  return new Worker(policy.createScriptURL(""), { type: "module" });
}
