import { setUpRecipePage } from '../support/recipe-page.js';
import { testDisplayRecipes } from '../support/recipes/display.js';

testDisplayRecipes(setUpRecipePage());
