// Stands in for vite-dev.ts everywhere else, so that other bundlers keep just-bash out of the page's own code.
export const url: string | undefined = undefined;
