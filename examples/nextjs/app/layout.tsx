import type { ReactNode } from "react";

export const metadata = { title: "tabagent in Next.js" };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ fontFamily: "system-ui", maxWidth: "40rem", margin: "2rem auto" }}>
        <nav>
          <a href="/">In the tab</a> · <a href="/server">On the server</a>
        </nav>
        {children}
      </body>
    </html>
  );
}
