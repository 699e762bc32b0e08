import { readOnly, readWrite } from '../../schema/index.js';
import { named } from '../../schema/request.js';
import { v4l2_subdev_capability, v4l2_subdev_client_capability } from './capability.js';
import {
  v4l2_subdev_crop,
  v4l2_subdev_format,
  v4l2_subdev_frame_interval,
  v4l2_subdev_frame_interval_enum,
  v4l2_subdev_frame_size_enum,
  v4l2_subdev_mbus_code_enum,
  v4l2_subdev_selection,
} from './pads.js';
import { v4l2_subdev_routing } from './routing.js';

/** What the subdevice can do. */
export const VIDIOC_SUBDEV_QUERYCAP = named('VIDIOC_SUBDEV_QUERYCAP', readOnly(0, v4l2_subdev_capability));
/** Which newer fields this file has said that it fills in. */
export const VIDIOC_SUBDEV_G_CLIENT_CAP = named(
  'VIDIOC_SUBDEV_G_CLIENT_CAP',
  readOnly(101, v4l2_subdev_client_capability),
);
/** Says which newer fields this file fills in, and gives those that the kernel knows. */
export const VIDIOC_SUBDEV_S_CLIENT_CAP = named(
  'VIDIOC_SUBDEV_S_CLIENT_CAP',
  readWrite(102, v4l2_subdev_client_capability),
);

/** One entry in the list of a pad's bus codes. */
export const VIDIOC_SUBDEV_ENUM_MBUS_CODE = named(
  'VIDIOC_SUBDEV_ENUM_MBUS_CODE',
  readWrite(2, v4l2_subdev_mbus_code_enum),
);
/** One entry in the list of a code's sizes. */
export const VIDIOC_SUBDEV_ENUM_FRAME_SIZE = named(
  'VIDIOC_SUBDEV_ENUM_FRAME_SIZE',
  readWrite(74, v4l2_subdev_frame_size_enum),
);
/** One entry in the list of a size's frame periods. */
export const VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL = named(
  'VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL',
  readWrite(75, v4l2_subdev_frame_interval_enum),
);

/** The format of a pad. */
export const VIDIOC_SUBDEV_G_FMT = named('VIDIOC_SUBDEV_G_FMT', readWrite(4, v4l2_subdev_format));
/** Sets the nearest format that the pad has. */
export const VIDIOC_SUBDEV_S_FMT = named('VIDIOC_SUBDEV_S_FMT', readWrite(5, v4l2_subdev_format));
/** The frame period of a pad. */
export const VIDIOC_SUBDEV_G_FRAME_INTERVAL = named(
  'VIDIOC_SUBDEV_G_FRAME_INTERVAL',
  readWrite(21, v4l2_subdev_frame_interval),
);
/** Sets the nearest frame period that the pad has. */
export const VIDIOC_SUBDEV_S_FRAME_INTERVAL = named(
  'VIDIOC_SUBDEV_S_FRAME_INTERVAL',
  readWrite(22, v4l2_subdev_frame_interval),
);

/** The crop rectangle, in the older API. */
export const VIDIOC_SUBDEV_G_CROP = named('VIDIOC_SUBDEV_G_CROP', readWrite(59, v4l2_subdev_crop));
/** Sets the crop rectangle, in the older API. */
export const VIDIOC_SUBDEV_S_CROP = named('VIDIOC_SUBDEV_S_CROP', readWrite(60, v4l2_subdev_crop));
/** A rectangle of a pad. */
export const VIDIOC_SUBDEV_G_SELECTION = named('VIDIOC_SUBDEV_G_SELECTION', readWrite(61, v4l2_subdev_selection));
/** Sets a rectangle of a pad. */
export const VIDIOC_SUBDEV_S_SELECTION = named('VIDIOC_SUBDEV_S_SELECTION', readWrite(62, v4l2_subdev_selection));

/** The table of routes. */
export const VIDIOC_SUBDEV_G_ROUTING = named('VIDIOC_SUBDEV_G_ROUTING', readWrite(38, v4l2_subdev_routing));
/** Replaces the table of routes, which resets formats and rectangles. */
export const VIDIOC_SUBDEV_S_ROUTING = named('VIDIOC_SUBDEV_S_ROUTING', readWrite(39, v4l2_subdev_routing));
