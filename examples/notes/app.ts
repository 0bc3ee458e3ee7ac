import { createApp } from "pointsman";
import { notesApi } from "./api.ts";
import { Store } from "./store.ts";

export const store: Store = new Store(process.env.NOTES_DB || "notes.db");

export default createApp(notesApi(store));
