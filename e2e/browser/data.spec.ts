import { expect, test } from "../support/fixtures.ts";
import { useViteApp } from "../support/vite-app.ts";

const sql = (page, query, more) => page.evaluate((input) => app.sql(input), { query, ...more });

for (const mode of ["development", "production"]) {
  test.describe(`tables in a Vite app in ${mode}, under a strict CSP`, () => {
    const open = useViteApp("data-app.js", mode, ["sql.js", "papaparse", "fflate", "numfmt"]);

    test("a large result is saved as a workbook and read back, after an endless query", async ({ page }) => {
      await open(page);
      const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n";
      expect(await sql(page, endless)).toContain("time limit");
      expect(await sql(page, 'SELECT * FROM "sales.csv"', { save_as: "all.xlsx" })).toContain("Saved 10000 rows");
      expect(await sql(page, 'SELECT region, sum(amount) FROM "all.xlsx" GROUP BY 1')).toContain(
        "Nord | 5000500\nSüd | 12500",
      );
    });
  });

  test.describe(`tables in a Vite app in ${mode}, without the packages`, () => {
    const open = useViteApp("data-app.js", mode, []);

    test("the error names the package to install", async ({ page }) => {
      await open(page);
      expect(await sql(page, "SELECT 1")).toContain("npm install sql.js");
    });
  });
}
