/** Tags a case that needs a feature of the main entry, so that it is not run with the lite entry. */
export const mainOnly = (testCase) => Object.assign(testCase, { isMainOnly: true });
