import { setUpRecipePage } from '../support/recipe-page.js';
import { testMicrophoneRecipes } from '../support/recipes/microphone.js';

testMicrophoneRecipes(setUpRecipePage());
