import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { npm } from "../../scripts/install.mjs";
import { listen } from "../support/serve.ts";
import { scratchFolder } from "../support/sessions/stores.ts";

/** Installs a package from a server on loopback that answers with `respond`. */
async function installFrom(respond) {
  const app = scratchFolder();
  mkdirSync(join(app, "source"));
  writeFileSync(join(app, "package.json"), "{}");
  writeFileSync(join(app, "source/package.json"), '{ "name": "sample", "version": "1.0.0" }');
  await npm(app, "pack", "./source");
  const tarball = readFileSync(join(app, "sample-1.0.0.tgz"));

  const server = await listen((_request, response) => respond(response, tarball));
  onTestFinished(server.close);
  await npm(app, "install", "--cache=cache", `${server.url}/sample.tgz`);
  return app;
}

test("the install goes on after a download breaks off", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const app = await installFrom((response, tarball) => {
    response.writeHead(200, { "content-length": tarball.length });
    if (warn.mock.calls.length) response.end(tarball);
    else response.write(tarball.subarray(0, 50), () => setTimeout(() => response.destroy(), 100));
  });
  expect(warn.mock.calls).toEqual([["npm install lost its connection (ECONNRESET). Trying again."]]);
  expect(existsSync(join(app, "node_modules/sample"))).toBe(true);
});

test("a refusal is final", async () => {
  let requests = 0;
  const refuse = (response) => {
    requests++;
    response.writeHead(403).end();
  };
  await expect(installFrom(refuse)).rejects.toThrow("E403");
  expect(requests).toBe(1);
});
