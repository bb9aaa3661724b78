import { anchorGlob, globBase, globToRegExp } from "../glob.js";
import type { WorkspaceToolOptions } from "../options.js";
import { normalizePath } from "../path.js";
import type { Workspace } from "../workspace.js";

const SECRETS = [
  "*.env",
  ".env[-_~]!(example|sample|template)",
  ".dev.vars",
  ".env.!(example|sample|template)",
  ".env.*.*",
  ".{envrc,netrc,npmrc,pypirc,pgpass,htpasswd,git-credentials}",
  ".{ssh,aws,gnupg,kube}",
  "**/.docker/config.json",
  "id_{rsa,dsa,ecdsa,ed25519}*",
  "*.{pem,key,p12,pfx,ppk,jks,keystore}",
  "{credentials,secrets}.{json,yaml,yml,toml}",
];

/** Whether a normalised path may be used. A folder passes an allow list if an allowed path could lie in it. */
export type PathRule = (path: string, isFolder: boolean) => boolean;

export async function pathRule(workspace: Workspace, options: WorkspaceToolOptions): Promise<PathRule> {
  const { denySecrets = true } = options;
  const denyPaths = await fromRoot(workspace, options.denyPaths ?? []);
  const allowPaths = options.allowPaths && (await fromRoot(workspace, options.allowPaths));
  // Many file systems ignore case, and there `.ENV` is `.env`.
  const denied = covering([...denyPaths, ...(denySecrets ? SECRETS : [])], "i");
  const allowed = allowPaths && covering(allowPaths, "");
  const bases = allowPaths?.map((glob) => globBase(anchorGlob(glob))) ?? [];
  const leadsToAllowed = (folder: string): boolean => bases.some((base) => holds(base, folder) || holds(folder, base));
  return (spelling, isFolder) => {
    const path = spelling.normalize();
    if (!path) return true;
    return !denied(path) && (!allowed || allowed(path) || (isFolder && leadsToAllowed(path)));
  };
}

/** A real directory takes absolute paths that lie inside it, so its rules must too. */
function fromRoot(workspace: Workspace, globs: readonly string[]): Promise<string[]> {
  const respell = async (glob: string): Promise<string> => {
    const place = await workspace.resolve?.(glob).catch(() => undefined);
    return place && place.path !== normalizePath(glob) ? `/${place.path || "**"}` : glob;
  };
  return Promise.all(globs.map(respell));
}

/** Whether `path` is `folder` or lies in it. */
const holds = (folder: string, path: string): boolean => !folder || `${path}/`.startsWith(`${folder}/`);

/** Tests whether one of the globs matches a path or a folder above it. */
function covering(globs: readonly string[], flags: string): (path: string) => boolean {
  const anchored = globs.map(anchorGlob);
  const patterns = anchored.map((glob) => globToRegExp(glob, flags));
  // `app/[id]` is a glob, and also the name of a folder.
  const matches = (path: string): boolean => anchored.includes(path) || patterns.some((pattern) => pattern.test(path));
  return (path) => {
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1))
      if (matches(path.slice(0, end))) return true;
    return false;
  };
}
