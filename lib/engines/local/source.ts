import { AgentError } from "../../core/values/errors.js";
import { builtin, inNode } from "../../runtime/builtin.js";

/** Where a model's files are. */
export interface Source {
  /** The folder to download from, ending in a slash. */
  readonly url?: string;
  /** In Node: where downloads are kept or, with no `url`, the model's own folder. */
  readonly folder?: string;
}

interface SourceOptions {
  readonly hubURL?: string;
  readonly revision?: string;
  readonly cacheDir?: string;
}

const HUB_ID = /^\w[\w.-]*\/\w[\w.-]*$/;

export function locate(model: string, options: SourceOptions): Source {
  if (!inNode()) return { url: urlOf(model, options) };
  const [fs, os, path] = [builtin("node:fs"), builtin("node:os"), builtin("node:path")];
  if (model.startsWith("file:")) return { folder: builtin("node:url").fileURLToPath(model) };
  const isRemote = /^https?:/i.test(model) || (HUB_ID.test(model) && !fs.existsSync(path.join(model, "config.json")));
  if (!isRemote) return { folder: path.resolve(model) };
  const url = urlOf(model, options);
  const root =
    options.cacheDir ?? path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "tabagent");
  return { url, folder: path.resolve(root, encodeURIComponent(url)) };
}

function urlOf(model: string, { hubURL = "https://huggingface.co", revision = "main" }: SourceOptions): string {
  if (!HUB_ID.test(model)) return folderURL(model, "model");
  return `${folderURL(hubURL, "hubURL")}${model}/resolve/${encodeURIComponent(revision)}/`;
}

/** Resolved against the page, since a worker would resolve it against its own script. */
function folderURL(text: string, option: string): string {
  try {
    const url = new URL(text, globalThis.document?.baseURI ?? globalThis.location?.href);
    if (url.host && !url.username && !url.password && !url.search && !url.hash) return url.href.replace(/\/?$/, "/");
  } catch {
    // Reported below, without the URL, which may hold a secret.
  }
  throw new AgentError("invalid_config", `${option} must be the URL of a folder, with no password, query or hash.`);
}
