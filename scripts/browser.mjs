import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./shell.mjs";

/** Keeps a test browser off the network. `insecure.test` is loopback under a name that is no secure context. */
export const LOOPBACK_ONLY =
  "--host-resolver-rules=MAP insecure.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1";

/**
 * For each window Chromium starts a spare process and draws its address bar's popups, which no test uses. Only the
 * last switch of this name counts, so this one repeats what Playwright turns off.
 */
export const NO_SPARE_WORK = `--disable-features=${[
  "SpareRendererForSitePerProcess WebUIOmniboxPopup WebUIOmniboxAimPopup",
  "AimEnabled AvoidCorsURLLoaderRestartOnRedirect AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose",
  "HttpsFirstBalancedModeAutoEnable HttpsUpgrades LensOverlay MediaRouter NetworkTimeServiceQuerying OptimizationHints",
  "PaintHolding PreconnectToSearch SuppressFullscreenFromUnfocusedView TcpPortRandomizationWin",
  "ThirdPartyStoragePartitioning",
].flatMap((names) => names.split(" "))}`;

export function findOnPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** CHROMIUM_PATH, then the path, then the Linux build inside @sparticuz/chromium, then Playwright's own download. */
export async function findChromium() {
  // Kept in the environment, so that test workers do not search again.
  process.env.CHROMIUM_PATH ||= findOnPath("chromium", "chromium-browser", "google-chrome") ?? (await provide());
  return process.env.CHROMIUM_PATH;
}

async function provide() {
  if (process.platform === "linux" && process.arch === "x64") {
    // Only its path: the arguments that it suggests turn off web security.
    return (await import("@sparticuz/chromium")).default.executablePath();
  }
  const path = (await import("@playwright/test")).chromium.executablePath();
  if (!existsSync(path)) run("playwright", "install", "chromium");
  return path;
}
