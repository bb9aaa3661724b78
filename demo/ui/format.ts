export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} KB` : `${Math.round(bytes / 1e6)} MB`;
}

export const formatTime = (ms: number): string => (ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`);

export const formatCount = (count: number): string => count.toLocaleString("en");

/** One step often costs less than a cent. */
export const formatCost = (dollars: number): string =>
  `$${dollars > 0 && dollars < 0.1 ? dollars.toLocaleString("en", { maximumSignificantDigits: 2 }) : dollars.toFixed(2)}`;
