// The entry of every thread that the service starts.
import { loadCore } from './runtime/core-bundle';

void loadCore().serveThread();
