import { resolve } from 'node:path';

/** npm runs a script in the project's folder, and keeps the user's own in INIT_CWD. */
export const fromUser = (path) => resolve(process.env.INIT_CWD ?? '.', path);
