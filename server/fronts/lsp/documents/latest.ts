/** The panel shows one answer of each kind, so a new question gives up the operation of the last. */
export class LatestRequests {
  private readonly running = new Map<string, (reason?: Error) => void>();

  /** `usualReason` is what the request fails with if it is given up. */
  start(
    kind: string,
    usualReason = new Error('A newer request has taken its place.'),
  ): AbortSignal {
    this.giveUp(kind);
    const controller = new AbortController();
    this.running.set(kind, (reason = usualReason) => controller.abort(reason));
    return controller.signal;
  }

  giveUp(kind: string): void {
    this.running.get(kind)?.();
  }

  giveUpAll(reason?: Error): void {
    for (const abort of this.running.values()) abort(reason);
  }
}
