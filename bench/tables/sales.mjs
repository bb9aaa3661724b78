export const QUERY = 'SELECT region, count(*), round(sum(amount), 2) FROM "sales.csv" GROUP BY region';

const REGIONS = ["North", "South", "East", "West", "Centre"];

/** A seeded export of about this many megabytes. */
export function salesCsv(megabytes) {
  const lines = ["id,day,region,product,customer,quantity,amount"];
  let seed = 1;
  const below = (limit) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % limit;
  };
  for (let size = 0; size < megabytes * 1e6; size += lines.at(-1).length + 1) {
    const day = new Date(Date.UTC(2024, 0, 1 + below(730))).toISOString().slice(0, 10);
    const names = `${REGIONS[below(5)]},Product ${below(500)},Customer ${below(90_000)}`;
    lines.push(`${lines.length},${day},${names},${1 + below(20)},${(below(500_000) / 100).toFixed(2)}`);
  }
  return lines.join("\n");
}
