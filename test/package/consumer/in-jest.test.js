require('./suite.cjs')(
  { core: require('v4l2-ffi'), image: require('v4l2-ffi/image'), virtual: require('v4l2-ffi/virtual') },
  jest,
);
