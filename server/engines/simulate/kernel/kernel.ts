// AssemblyScript, compiled to WebAssembly SIMD. An instance serves one simulator.

export { attach, detect, simulate } from './fault-simulation';
export { attachAig, clearFaults, inject } from './aig';
export { attachGroups, runGroup, settle, traceInputs, tracePasses } from './fault-groups';
export { attachTrials, stepTrials } from './trials';
