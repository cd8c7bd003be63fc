// node main.js MODULE NAME: runs the app that MODULE exports under NAME.
import { totals } from "./parts/traffic.js";

const LIFETIME_MS = 180_000;

const [file, name] = process.argv.slice(2);
setTimeout(() => process.exit(0), LIFETIME_MS);
const { apps } = await import(`./${file}.js`);
await apps[name]();
console.log("ready");
setInterval(() => console.log(JSON.stringify(totals)), 200);
