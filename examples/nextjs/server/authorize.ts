/**
 * A STAND-IN for your app's sign-in. It takes the cookie that `proxy.ts` gives each browser as the user's id. That keeps
 * browsers' sessions apart, but it lets everyone in, and so anyone can spend your key.
 */
export function authorize(request: Request): string | undefined {
  return /(?:^|; )visitor=([\w-]{36})(?:;|$)/.exec(request.headers.get("cookie") ?? "")?.[1];
}
