import type { Workspace } from "tabagent/workspace";

const SAMPLES = {
  "trip/budget.md": `# Lisbon, three nights

| Item | Cost |
|---|---|
| Flights | 240 |
| Hotel | 285 |
| Food | 130 |

Total: 655 EUR
`,
  "trip/receipts.csv": `date,item,eur
2026-05-14,Flights,240
2026-05-14,Hotel,315
2026-05-15,Food,72
2026-05-16,Food,58
`,
  "notes.md": "# Notes\n\n- Check the trip budget against the receipts\n- Book the tram tour\n",
};

export async function writeSamples(workspace: Workspace): Promise<void> {
  for (const [path, text] of Object.entries(SAMPLES)) await workspace.write(path, text);
}
