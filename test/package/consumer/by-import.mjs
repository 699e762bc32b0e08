import * as core from 'v4l2-ffi';
import * as codec from 'v4l2-ffi/codec';
import * as image from 'v4l2-ffi/image';
import * as media from 'v4l2-ffi/media';
import * as raw from 'v4l2-ffi/raw';
import * as virtual from 'v4l2-ffi/virtual';
import exercise from './exercise.cjs';

exercise({ core, raw, image, virtual, media, codec });
