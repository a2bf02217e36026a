// Each node's own cases again, in the contexts of standardized-audio-context, and with the lite entry.
import { ALL_GROUPS, setUpCases } from './cases.js';

const { testCases } = setUpCases();

testCases(
  'standardized',
  ALL_GROUPS.filter((group) => group !== 'all nodes'),
);
testCases(
  'lite',
  ALL_GROUPS.filter((group) => group !== 'live mode'),
);
