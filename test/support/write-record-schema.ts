// After a change to results/record-schema.ts:
// npx tsx test/support/write-record-schema.ts && npx biome format --write docs/schemas
import { writeFileSync } from "node:fs";
import * as z from "zod";
import { recordSchema } from "../../results/record-schema.js";

const path = new URL("../../docs/schemas/record.schema.json", import.meta.url);
writeFileSync(path, JSON.stringify(z.toJSONSchema(recordSchema), null, 2));
