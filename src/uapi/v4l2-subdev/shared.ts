import { v4l2_edid } from '../videodev2/dv-timings.js';
import * as ioctls from '../videodev2/ioctls.js';

/** `VIDIOC_G_STD`, on a subdevice. */
export const VIDIOC_SUBDEV_G_STD = ioctls.VIDIOC_G_STD;
/** `VIDIOC_S_STD`, on a subdevice. */
export const VIDIOC_SUBDEV_S_STD = ioctls.VIDIOC_S_STD;
/** `VIDIOC_ENUMSTD`, on a subdevice. */
export const VIDIOC_SUBDEV_ENUMSTD = ioctls.VIDIOC_ENUMSTD;
/** `VIDIOC_QUERYSTD`, on a subdevice. */
export const VIDIOC_SUBDEV_QUERYSTD = ioctls.VIDIOC_QUERYSTD;
/** `VIDIOC_G_EDID`, on a subdevice. */
export const VIDIOC_SUBDEV_G_EDID = ioctls.VIDIOC_G_EDID;
/** `VIDIOC_S_EDID`, on a subdevice. */
export const VIDIOC_SUBDEV_S_EDID = ioctls.VIDIOC_S_EDID;
/** `VIDIOC_G_DV_TIMINGS`, on a subdevice. */
export const VIDIOC_SUBDEV_G_DV_TIMINGS = ioctls.VIDIOC_G_DV_TIMINGS;
/** `VIDIOC_S_DV_TIMINGS`, on a subdevice. */
export const VIDIOC_SUBDEV_S_DV_TIMINGS = ioctls.VIDIOC_S_DV_TIMINGS;
/** `VIDIOC_ENUM_DV_TIMINGS`, on a subdevice. */
export const VIDIOC_SUBDEV_ENUM_DV_TIMINGS = ioctls.VIDIOC_ENUM_DV_TIMINGS;
/** `VIDIOC_QUERY_DV_TIMINGS`, on a subdevice. */
export const VIDIOC_SUBDEV_QUERY_DV_TIMINGS = ioctls.VIDIOC_QUERY_DV_TIMINGS;
/** `VIDIOC_DV_TIMINGS_CAP`, on a subdevice. */
export const VIDIOC_SUBDEV_DV_TIMINGS_CAP = ioctls.VIDIOC_DV_TIMINGS_CAP;

/** The older name of `v4l2_edid`. */
export const v4l2_subdev_edid = v4l2_edid;
