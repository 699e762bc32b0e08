require('./exercise.cjs')({
  core: require('v4l2-ffi'),
  raw: require('v4l2-ffi/raw'),
  image: require('v4l2-ffi/image'),
  virtual: require('v4l2-ffi/virtual'),
});
