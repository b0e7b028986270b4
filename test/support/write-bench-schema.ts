// After a change to the bench file's keys or to a driver's settings: npm run update:bench-schema
import { writeFileSync } from "node:fs";
import { benchJsonSchema } from "../../bench/config/bench-json-schema.js";

const path = new URL("../../docs/schemas/bench.schema.json", import.meta.url);
writeFileSync(path, JSON.stringify(await benchJsonSchema(), null, 2));
