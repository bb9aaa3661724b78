// Stands in for vite-dev.ts outside development, so that a bundler keeps just-bash out of the page's own code.
export const url: string | undefined = undefined;
