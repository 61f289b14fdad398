import { counted, listed } from '../../base/wording';
import type { MissionValues } from './fix';

export function proofText(comparedPoints: number, testPins: MissionValues): string {
  const pins = Object.entries(testPins).map(([name, level]) => `${name}=${level}`);
  const condition = pins.length > 0 ? ` while ${listed(pins, 6)}` : '';
  return `The function is proved unchanged at ${counted(comparedPoints, 'point')}${condition}.`;
}
