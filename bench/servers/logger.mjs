import { devNull } from "node:os";
import pino from "pino";

/** Every line is made and written, and none is kept. */
export function logger() {
  return pino(pino.destination({ dest: devNull, minLength: 4096 }));
}
