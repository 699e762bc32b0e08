// A level of H.264 or HEVC bounds a stream's size, rate and bitrate. Drivers do not make it follow them: some then
// refuse to start, and the others write a level into the stream that a player may trust and fail on.

import type { Size } from '../../model/size.js';
import { V4L2_CID_MPEG_VIDEO_H264_LEVEL } from '../../uapi/v4l2-controls/codec-h264.js';
import { V4L2_CID_MPEG_VIDEO_HEVC_LEVEL } from '../../uapi/v4l2-controls/codec-vpx-hevc.js';

type Level = readonly [name: string, blocksInFrame: number, blocksInSecond: number, kilobitsInSecond: number];

/** The levels of one codec. */
export interface LevelTable {
  /** The id of the control, whose menu has the levels in this order. */
  readonly control: number;
  readonly levels: readonly Level[];
  /** The side, in pixels, of the blocks that the limits count. */
  readonly block: number;
  /** The bits that the usual profile may spend for each kilobit of the limit. */
  readonly bitsInKilobit: number;
}

/** Table A-1 of H.264, and the Main tier in Annex A of H.265. */
export const LEVEL_TABLES: ReadonlyMap<string, LevelTable> = new Map(
  Object.entries({
    H264: {
      control: V4L2_CID_MPEG_VIDEO_H264_LEVEL,
      block: 16,
      bitsInKilobit: 1250,
      levels: [
        ['1', 99, 1485, 64],
        ['1b', 99, 1485, 128],
        ['1.1', 396, 3000, 192],
        ['1.2', 396, 6000, 384],
        ['1.3', 396, 11_880, 768],
        ['2', 396, 11_880, 2000],
        ['2.1', 792, 19_800, 4000],
        ['2.2', 1620, 20_250, 4000],
        ['3', 1620, 40_500, 10_000],
        ['3.1', 3600, 108_000, 14_000],
        ['3.2', 5120, 216_000, 20_000],
        ['4', 8192, 245_760, 20_000],
        ['4.1', 8192, 245_760, 50_000],
        ['4.2', 8704, 522_240, 50_000],
        ['5', 22_080, 589_824, 135_000],
        ['5.1', 36_864, 983_040, 240_000],
        ['5.2', 36_864, 2_073_600, 240_000],
        ['6', 139_264, 4_177_920, 240_000],
        ['6.1', 139_264, 8_355_840, 480_000],
        ['6.2', 139_264, 16_711_680, 800_000],
      ],
    },
    HEVC: {
      control: V4L2_CID_MPEG_VIDEO_HEVC_LEVEL,
      block: 1,
      bitsInKilobit: 1000,
      levels: [
        ['1', 36_864, 552_960, 128],
        ['2', 122_880, 3_686_400, 1500],
        ['2.1', 245_760, 7_372_800, 3000],
        ['3', 552_960, 16_588_800, 6000],
        ['3.1', 983_040, 33_177_600, 10_000],
        ['4', 2_228_224, 66_846_720, 12_000],
        ['4.1', 2_228_224, 133_693_440, 20_000],
        ['5', 8_912_896, 267_386_880, 25_000],
        ['5.1', 8_912_896, 534_773_760, 40_000],
        ['5.2', 8_912_896, 1_069_547_520, 60_000],
        ['6', 35_651_584, 1_069_547_520, 60_000],
        ['6.1', 35_651_584, 2_139_095_040, 120_000],
        ['6.2', 35_651_584, 4_278_190_080, 240_000],
      ],
    },
  } satisfies Record<string, LevelTable>),
);

/** What a level allows at one size. */
export interface LevelLimits {
  readonly name: string;
  /** 0 if the picture is too large. */
  readonly fps: number;
  readonly bitrate: number;
}

/** A level that is newer than the table has no limits. */
export function limitsOf({ levels, block, bitsInKilobit }: LevelTable, index: number, size: Size): LevelLimits {
  const [name, inFrame, inSecond, kilobits] = levels[index] ?? [String(index), Infinity, Infinity, Infinity];
  const [across, down] = [Math.ceil(size.width / block), Math.ceil(size.height / block)];
  // Both standards also bound each side, so that a picture cannot be very long and thin.
  const fits = across * down <= inFrame && Math.max(across, down) ** 2 <= 8 * inFrame;
  return { name, fps: fits ? inSecond / (across * down) : 0, bitrate: kilobits * bitsInKilobit };
}
