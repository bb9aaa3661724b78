// WebKitGTK through plain WebDriver, since Playwright can drive only its own build of WebKit.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { findOnPath } from "../../../scripts/browser.mjs";
import { listen } from "../../support/serve.ts";

export const hasWebKit = ["WebKitWebDriver", "Xvfb", "ps"].every((name) => findOnPath(name));

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 25 });

function livingProcesses() {
  return execFileSync("ps", ["-e", "-o", "pid=,ppid=,stat=,comm="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent, , name]) => ({ pid: Number(pid), parent: Number(parent), name }));
}

function descendantsOf(ancestor, all = livingProcesses()) {
  return all.filter(({ parent }) => parent === ancestor).flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** A driver that is killed leaves its browser running, so each process is ended by its own id. */
async function killFamily(child) {
  const family = [...descendantsOf(child.pid).map(({ pid }) => pid), child.pid];
  for (const pid of family) {
    try {
      process.kill(pid, "SIGKILL");
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
  await until(() => !livingProcesses().some(({ pid }) => family.includes(pid)));
}

/** Starts a display and a driver, and gives the driver's address and process id. */
async function startDriver(onEnd) {
  const home = mkdtempSync(join(tmpdir(), "tabagent-webkit-"));
  onEnd(() => rmSync(home, { recursive: true, force: true }));

  // It picks a free display and prints its number. With -terminate, it ends with its last client.
  const xvfb = spawn("Xvfb", ["-displayfd", "1", "-terminate"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(xvfb, "exit");
  onEnd(() => xvfb.kill() && exited);
  const [display] = await Promise.race([once(xvfb.stdout, "data"), exited]);
  if (!Buffer.isBuffer(display)) throw new Error(`Xvfb ended with status ${display}.`);

  const { url, close } = await listen();
  await close();
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    DISPLAY: `:${Number(display)}`,
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
    DBUS_SESSION_BUS_ADDRESS: "disabled:", // Or GTK starts a bus, which outlives the browser.
  };
  const driver = spawn("WebKitWebDriver", [`--port=${new URL(url).port}`], { env, stdio: "ignore" });
  onEnd(() => killFamily(driver));
  await until(() => fetch(`${url}/status`).catch(() => undefined));
  return { url, pid: driver.pid };
}

/**
 * A browser with empty storage, and its first `page`. It takes one command at a time.
 * `onEnd` takes its clean-ups, and must run them last to first, as `onTestFinished` does.
 */
export async function launchWebKit(onEnd) {
  const { url, pid: driver } = await startDriver(onEnd);
  async function send(path, body) {
    const request = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(url + path, request);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebDriver refused ${path}: ${value.error}. ${value.message}`);
    return value;
  }
  // By default the driver starts its own MiniBrowser, with --automation.
  const { sessionId } = await send("/session", { capabilities: {} });
  const command = (path, body) => send(`/session/${sessionId}${path}`, body);
  const webProcesses = () => descendantsOf(driver).flatMap(({ pid, name }) => (/^WebKitWebProc/.test(name) ? pid : []));

  let current = await command("/window");
  function pageOf(handle) {
    async function inPage(path, body) {
      if (current !== handle) await command("/window", { handle });
      current = handle;
      return command(path, body);
    }
    const evaluate = (work, ...args) => inPage("/execute/sync", { script: `return (${work})(...arguments)`, args });
    // The driver may answer before the page's modules have run.
    async function navigate(path, body = {}) {
      await inPage(path, body);
      await until(() => evaluate(() => document.readyState === "complete"));
    }
    return {
      evaluate,
      goto: (url) => navigate("/url", { url }),
      goBack: () => navigate("/back"),
      reload: () => navigate("/refresh"),
      /** Clicks with the pointer on the element that `find` gives in the page, once it gives one. */
      async click(find, ...args) {
        const [id] = Object.values(await until(() => evaluate(find, ...args)));
        await inPage(`/element/${id}/click`, {});
      },
    };
  }
  const page = pageOf(current);
  await page.evaluate(() => true); // Its process has started once it answers.

  /** Opens a tab behind the first. Its `pid` is that of its web process. */
  async function newTab(url) {
    const before = webProcesses();
    const tab = pageOf((await command("/window/new", { type: "tab" })).handle);
    await tab.goto(url);
    const started = webProcesses().filter((pid) => !before.includes(pid));
    if (started.length !== 1) throw new Error(`A new tab started ${started.length} web processes.`);
    return { ...tab, pid: started[0] };
  }
  return { page, newTab };
}
