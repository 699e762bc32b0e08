import { pointer64, reserved, struct, u32 } from '../../schema/index.js';

/** The way of one stream through a subdevice. */
export const v4l2_subdev_route = struct({
  sink_pad: u32,
  sink_stream: u32,
  source_pad: u32,
  source_stream: u32,
  flags: u32,
  reserved: reserved(u32, 5),
});

/** The route is in use. */
export const V4L2_SUBDEV_ROUTE_FL_ACTIVE = 0x1;

/** A table of routes. `len_routes` is the room in the array, and `num_routes` how many the table has. */
export const v4l2_subdev_routing = struct({
  which: u32,
  len_routes: u32,
  routes: pointer64(v4l2_subdev_route, 'len_routes'),
  num_routes: u32,
  reserved: reserved(u32, 11),
});
