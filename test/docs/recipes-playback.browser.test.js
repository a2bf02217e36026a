import { setUpRecipePage } from '../support/recipe-page.js';
import { testPlaybackRecipes } from '../support/recipes/playback.js';

testPlaybackRecipes(setUpRecipePage());
