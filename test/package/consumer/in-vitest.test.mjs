import * as core from 'v4l2-ffi';
import * as image from 'v4l2-ffi/image';
import * as virtual from 'v4l2-ffi/virtual';
import suite from './suite.cjs';

suite({ core, image, virtual }, vi);
