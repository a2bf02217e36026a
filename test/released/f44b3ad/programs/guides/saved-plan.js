// saved-plan.js
import { design, loadPlan, Resampler, savePlan } from 'polyphase-resampler';

// In a build script. Write this to a file.
export const json = savePlan(design({ inputRate: 44100, outputRate: 16000, phase: 'minimum' }));

// In the page.
export const resampler = new Resampler({ plan: loadPlan(json) });
