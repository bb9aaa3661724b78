import { type NextRequest, NextResponse } from "next/server";

const YEAR_SECONDS = 365 * 24 * 60 * 60;

/** Part of the STAND-IN for a sign-in: gives each browser a random id. Delete it when you replace `server/authorize.ts`. */
export function proxy(request: NextRequest): NextResponse {
  const response = NextResponse.next();
  if (!request.cookies.has("visitor")) {
    response.cookies.set("visitor", crypto.randomUUID(), { httpOnly: true, sameSite: "lax", maxAge: YEAR_SECONDS });
  }
  return response;
}

export const config = { matcher: ["/", "/server"] };
