import { type DependencyList, useEffect, useState } from "react";

/**
 * What `load` gives, or the error that it rejects with. It loads again when `inputs` change, and until that is done the
 * last value stays. `discard` frees a value that is no longer wanted.
 */
export function useLoaded<T>(
  load: () => Promise<T>,
  inputs: DependencyList,
  discard?: (value: T) => unknown,
): T | Error | undefined {
  const [loaded, setLoaded] = useState<T | Error>();
  useEffect(() => {
    let wanted = true;
    const loading = load();
    loading.catch((error: Error) => error).then((value) => wanted && setLoaded(value));
    return () => {
      wanted = false;
      loading.then(discard, () => {});
    };
  }, inputs);
  return loaded;
}
