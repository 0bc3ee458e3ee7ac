export { checkbox, checkboxes, multiSelect, radio, select, submit } from "./choices.ts";
export { date, dateTime, time } from "./dates.ts";
export { file, files } from "./files.ts";
export { number } from "./number.ts";
export { email, hidden, password, text, textarea, url } from "./text.ts";
