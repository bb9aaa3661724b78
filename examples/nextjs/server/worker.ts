// npm run worker. Start as many as you like, on any machine that reaches the database.
import { openBackend } from "./backend";

if (!process.env.DATABASE_URL) throw new Error("Set DATABASE_URL. Without it, the web server does the work itself.");

const { boss, queue } = await openBackend();
const worker = queue.work();
console.log("The worker is ready.");

async function stop(): Promise<void> {
  await worker.stop();
  await boss.stop();
}
process.once("SIGINT", stop).once("SIGTERM", stop);
