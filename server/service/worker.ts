// The entry of every thread that the service starts.
import { operate } from './operations/table';
import { serve } from './runtime/serving';

serve(operate);
