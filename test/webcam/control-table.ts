// UVC's controls. A camera has those that its descriptors list, with the ranges that are made up here.

const [MANUAL, SHUTTER_PRIORITY, APERTURE_PRIORITY] = [1, 4, 8];

/** A number within a control's value. It is signed if it can be negative. */
const field = (bytes, min, max, def, res = 1) => ({ bytes, min, max, def, res });
const flag = (def) => field(1, 0, 1, def);
/** Which way a motor runs, with 0 for stop. Its range reads as zero, as the specification has it. */
const DIRECTION = { ...field(1, 0, 0, 0, 0), choices: [-1, 0, 1] };
/** A direction and a speed. A stop comes with a speed of 0. */
const MOTOR = [DIRECTION, { ...field(1, 1, 4, 1), choices: [0, 1, 2, 3, 4] }];
const ANGLE = field(4, -36000, 36000, 0, 3600);
const EXPOSURE_MODE = {
  ...field(1, 0, 0, APERTURE_PRIORITY, MANUAL | SHUTTER_PRIORITY | APERTURE_PRIORITY),
  choices: [MANUAL, SHUTTER_PRIORITY, APERTURE_PRIORITY],
};
/** An edge of the region of interest. Its limits tell the least and the greatest region, not what each edge takes. */
const edge = (min, max, def, last) => ({ ...field(2, min, max, def), takes: [0, last] });

/** `bit` is its place in the unit's bitmap. With `needs`, it can be set only while that control has such a value. */
const inUnit =
  (unit) =>
  (selector, bit, fields, ...needs) => ({ unit, selector, bit, fields, needs });
const [sensor, processor] = [inUnit('sensor'), inUnit('processor')];

export const CONTROLS = {
  scanning_mode: sensor(1, 0, [flag(1)]),
  auto_exposure: sensor(2, 1, [EXPOSURE_MODE]),
  exposure_dynamic_framerate: sensor(3, 2, [flag(0)]),
  exposure_time_absolute: sensor(4, 3, [field(4, 3, 2047, 250)], 'auto_exposure', MANUAL, SHUTTER_PRIORITY),
  exposure_time_relative: sensor(5, 4, [DIRECTION]),
  focus_absolute: sensor(6, 5, [field(2, 0, 250, 0, 5)], 'focus_automatic_continuous', 0),
  focus_relative: sensor(7, 6, MOTOR),
  focus_automatic_continuous: sensor(8, 17, [flag(1)]),
  iris_absolute: sensor(9, 7, [field(2, 0, 100, 50)]),
  // Each write is one step. Like all of these, it claims to be readable.
  iris_relative: sensor(10, 8, [DIRECTION]),
  zoom_absolute: sensor(11, 9, [field(2, 100, 500, 100)]),
  // Direction, digital zoom, speed. uvcvideo shows a default speed as the default value, though writing that moves.
  zoom_continuous: sensor(12, 10, [DIRECTION, flag(0), field(1, 0, 7, 1)]),
  pan_tilt_absolute: sensor(13, 11, [ANGLE, ANGLE]),
  pan_tilt_speed: sensor(14, 12, [...MOTOR, ...MOTOR]),
  roll_absolute: sensor(15, 13, [field(2, 0, 3, 0)]),
  roll_relative: sensor(16, 14, MOTOR),
  privacy: sensor(17, 18, [flag(0)]),
  // Top, left, bottom, right, and which automatic functions follow the region.
  region_of_interest: sensor(20, 21, [
    edge(0, 0, 0, 719),
    edge(0, 0, 0, 1279),
    edge(15, 719, 719, 719),
    edge(15, 1279, 1279, 1279),
    field(2, 0, 1, 1),
  ]),

  backlight_compensation: processor(1, 8, [field(2, 0, 2, 1)]),
  brightness: processor(2, 0, [field(2, -64, 64, 0)]),
  contrast: processor(3, 1, [field(2, 0, 100, 50)]),
  gain: processor(4, 9, [field(2, 0, 255, 0)]),
  power_line_frequency: processor(5, 10, [field(1, 0, 2, 1)]),
  hue: processor(6, 2, [field(2, -180, 180, 0)], 'hue_automatic', 0),
  saturation: processor(7, 3, [field(2, 0, 100, 64)]),
  sharpness: processor(8, 4, [field(2, 0, 7, 2)]),
  gamma: processor(9, 5, [field(2, 100, 300, 100)]),
  white_balance_temperature: processor(10, 6, [field(2, 2800, 6500, 4600, 10)], 'white_balance_automatic', 0),
  white_balance_automatic: processor(11, 12, [flag(1)]),
  white_balance_component: processor(
    12,
    7,
    [field(2, 0, 255, 128), field(2, 0, 255, 128)],
    'white_balance_component_automatic',
    0,
  ),
  white_balance_component_automatic: processor(13, 13, [flag(1)]),
  digital_multiplier: processor(14, 14, [field(2, 1, 4, 1)]),
  digital_multiplier_limit: processor(15, 15, [field(2, 1, 4, 4)]),
  hue_automatic: processor(16, 11, [flag(0)]),

  input: inUnit('selector')(1, 0, [field(1, 1, 8, 1)]),
  // Every control of every extension unit is like this one.
  extension: inUnit('extension')(1, 0, [field(4, 0, 0xffffffff, 0x04030201)]),
};
