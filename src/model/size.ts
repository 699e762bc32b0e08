/** A width and a height in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** Everything from `min` to `max`, in steps of `step`. */
export interface SteppedRange<T> {
  type: 'STEPWISE' | 'CONTINUOUS';
  min: T;
  max: T;
  step: T;
}

/** A rectangle in pixels. */
export interface Rectangle {
  left: number;
  top: number;
  width: number;
  height: number;
}

export const sizeText = ({ width, height }: Size): string => `${width}x${height}`;
