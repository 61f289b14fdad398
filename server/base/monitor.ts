export interface Progress {
  readonly decided: number;
  readonly total: number;
  readonly tests: number;
}

/** How long work learns that it should end, and says how far it is. */
export interface Monitor {
  /** True once the user has stopped the run, or its time limit has passed. */
  readonly shouldStop: () => boolean;
  /** Left out where there is no time limit. */
  readonly secondsLeft?: () => number;
  readonly report: (progress: Progress) => void;
}
