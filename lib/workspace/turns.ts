import type { Workspace } from "./workspace.js";

/** The last job of each workspace that has one under way. */
const tails = new Map<Workspace | string, Promise<unknown>>();

/** Runs the jobs of one workspace in order, so that none overwrites what another has just changed. */
export function takeTurn<T>(workspace: Workspace, job: () => Promise<T>): Promise<T> {
  const { id } = workspace;
  const key = id ?? workspace;
  const locks = globalThis.navigator?.locks;
  const acrossTabs = async (): Promise<T> => (id && locks ? locks.request(`tabagent-workspace:${id}`, job) : job());
  const result = (tails.get(key) ?? Promise.resolve()).then(acrossTabs);
  const leave = (): void => {
    if (tails.get(key) === tail) tails.delete(key);
  };
  const tail: Promise<void> = result.then(leave, leave);
  tails.set(key, tail);
  return result;
}
