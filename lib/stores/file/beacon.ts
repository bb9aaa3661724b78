// Node has no `flock`, and a process id can be reused or belong to another container. But the system closes a socket
// when its process ends, however it ends. So a lock's holder listens on one, and whoever can connect knows it lives.
import { once } from "node:events";
import { symlink, unlink, writeFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { basename, dirname } from "node:path";
import { hasErrno } from "../../runtime/errno.js";
import { newId } from "../../runtime/ids.js";

const IS_WINDOWS = process.platform === "win32";
/** Past about this many bytes, a socket's path is cut without a word. */
const LONGEST_ADDRESS = 100;

/** Makes a file that `isLit` knows until it is put out or this process ends. Its folder may be renamed. */
export async function light(path: string): Promise<() => void> {
  if (IS_WINDOWS) await writeFile(path, "");
  const server = createServer((socket) => socket.destroy()).unref();
  // Without `exclusive`, a cluster's primary would listen on its worker's behalf.
  await withAddress(path, (address) => once(server.listen({ path: address, exclusive: true }), "listening"));
  server.on("error", () => {}); // Failing to accept a caller does not put it out.
  return () => void server.close();
}

export function isLit(path: string): Promise<boolean> {
  return withAddress(path, async (address) => {
    const socket = connect(address);
    try {
      await once(socket, "connect");
      return true;
    } catch (error) {
      if (hasErrno(error, "EAGAIN", "ECONNRESET")) return true; // It did not accept, but it was listening.
      if (hasErrno(error, "ECONNREFUSED", "ENOENT", "ENOTSOCK")) return false;
      throw error;
    } finally {
      socket.destroy();
    }
  });
}

async function withAddress<T>(path: string, use: (address: string) => Promise<T>): Promise<T> {
  if (IS_WINDOWS) return use(`\\\\.\\pipe\\tabagent-${basename(path)}`);
  if (Buffer.byteLength(path) <= LONGEST_ADDRESS) return use(path);
  const shortcut = `/tmp/tabagent-${newId()}`;
  await symlink(dirname(path), shortcut);
  try {
    return await use(`${shortcut}/${basename(path)}`);
  } finally {
    await unlink(shortcut);
  }
}
