import { notLoaded } from "../../core/errors.js";

/** Waits for code that loads on first use, which in a page takes the network. */
export function load<T>(module: Promise<T>): Promise<T> {
  return module.catch(notLoaded);
}
