const inUse = 'the device is in use by another stream; stop that one first (`fuser` on the node finds its process)';
const notANode = 'this is not a V4L2 device; use a node such as /dev/video0 (`npx v4l2 list` shows them)';
const noDriver = 'no device stands behind this node; plug it in, or load its driver';
const notListed = (what: string, list: string): string => `the device has no such ${what}; ${list} lists those it has`;

/** What an error means and what to do about it: by call and code, or else by code alone. */
const explanations: Readonly<Record<string, string>> = {
  'open ENOENT': 'there is no such device; check that it is plugged in, and find its path with `npx v4l2 list`',
  'open EACCES':
    'permission denied; join the group that owns the node (`sudo usermod -aG video $USER`) and log in again, ' +
    'or start the container with `--group-add video`',
  'open EPERM': 'a sandbox forbids this device; start the container with `--device` and the path of the node',
  'open ENXIO': noDriver,
  'open ENODEV': noDriver,
  'open EISDIR': notANode,
  'open ENOTDIR': notANode,
  'open ETXTBSY': notANode,
  'open EROFS': notANode,
  'VIDIOC_QUERYCAP ENOTTY': notANode,
  'VIDIOC_QUERYCAP EINVAL': notANode,
  'VIDIOC_STREAMON ENOSPC':
    'there is not enough USB bandwidth; use a compressed format such as MJPG, a smaller size or a lower rate, ' +
    'or move a camera to another USB controller',
  'VIDIOC_REQBUFS EINVAL': 'the driver does not offer this kind of buffer; try the default `memory`',
  'VIDIOC_DQBUF EIO': 'the driver hit a fault that ends the stream; start a new one (the kernel log may say more)',
  'VIDIOC_S_INPUT EINVAL': notListed('input', 'inputs()'),
  'VIDIOC_S_OUTPUT EINVAL': notListed('output', 'outputs()'),
  'VIDIOC_S_AUDIO EINVAL': notListed('audio input', 'audio.inputs()'),
  'VIDIOC_S_AUDOUT EINVAL': notListed('audio output', 'VIDIOC_ENUMAUDOUT'),
  'VIDIOC_S_STD EINVAL': notListed('standard', 'standards.list()'),
  'VIDIOC_S_DV_TIMINGS EINVAL': notListed('timings', 'dvTimings.list()'),
  'VIDIOC_G_TUNER EINVAL': notListed('tuner', 'tuner.list()'),
  'VIDIOC_QUERY_DV_TIMINGS ERANGE': 'the signal is beyond what the receiver takes; choose another mode at the source',
  'VIDIOC_S_EDID E2BIG': 'the EDID has more blocks than the device can store',
  'mmap ENOMEM': 'there is no room to map the buffers; ask for fewer, or for a smaller size',
  EBUSY: inUse,
  ENODEV: 'the device is gone, most likely unplugged; close it, and open it again when it is back',
  ENOTTY: 'the driver does not support this request',
  EINVAL: 'the driver refused the argument; check it against what the device lists',
  ENODATA: 'this does not apply to the current input or output; select one that supports it',
  EBADR: 'this node takes each buffer as part of a request, as a stateless decoder does; see requests in v4l2-ffi/raw',
  EBADF: 'the descriptor is closed; open the device again',
  ENOMEM: 'the kernel is out of memory; ask for fewer buffers, or for a smaller size',
  EMFILE: 'this process has too many open files; close some, or raise `ulimit -n`',
  EACCES: 'the driver does not allow this in the present state of the device',
  EIO: 'the hardware did not answer properly; check its cable and power, then try again',
  EPIPE: 'the hardware refused the request',
  EPROTO: 'the link to the hardware failed; check its cable and power, then try again',
  ETIMEDOUT: 'the hardware did not answer in time; check its cable and power, then try again',
  ERANGE: 'a value is outside what the driver accepts',
  EFAULT: 'a pointer in the argument leads nowhere',
  EAGAIN: 'nothing is ready yet; try again later',
};

export function explain(call: string, code: string): string {
  return explanations[`${call} ${code}`] ?? explanations[code] ?? 'the call failed; the kernel log may say why';
}
