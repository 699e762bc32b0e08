import { drawActions } from './actions.js';
import { store } from './api.js';
import { drawControls } from './controls.js';
import { drawPickers } from './pickers.js';
import { drawStatus } from './status.js';
import { watch } from './viewer.js';

for (const draw of [drawStatus, drawPickers, drawActions, drawControls]) store.subscribe(draw);
void watch();
