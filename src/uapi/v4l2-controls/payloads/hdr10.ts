import { array, struct, u16, u32 } from '../../../schema/index.js';

/** The light levels of HDR10 content. */
export const v4l2_ctrl_hdr10_cll_info = struct({ max_content_light_level: u16, max_pic_average_light_level: u16 });

/** The display that HDR10 content was mastered on. */
export const v4l2_ctrl_hdr10_mastering_display = struct({
  display_primaries_x: array(u16, 3),
  display_primaries_y: array(u16, 3),
  white_point_x: u16,
  white_point_y: u16,
  max_display_mastering_luminance: u32,
  min_display_mastering_luminance: u32,
});
