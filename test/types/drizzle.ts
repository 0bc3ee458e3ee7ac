import { drizzle } from "drizzle-orm/node-postgres";
import { database } from "./database.ts";

drizzle(database.pool);
