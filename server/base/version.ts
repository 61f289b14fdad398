/** The build defines this from package.json. */
declare const VERSION: string;

export const version = VERSION;
