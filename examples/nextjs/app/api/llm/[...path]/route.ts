/** The key can do much else, so only a model's replies are on offer. */
const PATHS = ["chat/completions", "responses"];

/** Forwards the page's requests to the provider, with the key. */
export async function POST(request: Request, { params }: { params: Promise<{ path: string[] }> }): Promise<Response> {
  // Put your app's sign-in check here before it is public. Without one, anyone can spend your key.
  const path = (await params).path.join("/");
  if (!PATHS.includes(path)) return new Response(null, { status: 404 });
  const { OPENAI_API_KEY, OPENAI_BASE_URL = "https://api.openai.com/v1" } = process.env;
  if (!OPENAI_API_KEY) return Response.json({ error: { message: "Set OPENAI_API_KEY." } }, { status: 401 });

  const reply = await fetch(`${OPENAI_BASE_URL}/${path}`, {
    method: "POST",
    headers: { authorization: `Bearer ${OPENAI_API_KEY}`, "content-type": "application/json" },
    body: await request.text(),
    signal: request.signal,
  });
  return new Response(reply.body, {
    status: reply.status,
    headers: {
      "content-type": reply.headers.get("content-type") ?? "application/json",
      "cache-control": "no-transform", // Compression would hold back the stream.
    },
  });
}
