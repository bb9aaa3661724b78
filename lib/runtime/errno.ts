/** Whether a call to the system failed with one of these codes, such as `ENOENT`. */
export const hasErrno = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as NodeJS.ErrnoException).code ?? "");
