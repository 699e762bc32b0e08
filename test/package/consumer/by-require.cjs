require('./exercise.cjs')({
  core: require('v4l2-ffi'),
  raw: require('v4l2-ffi/raw'),
  image: require('v4l2-ffi/image'),
  virtual: require('v4l2-ffi/virtual'),
  media: require('v4l2-ffi/media'),
  codec: require('v4l2-ffi/codec'),
});
