import * as ioctls from '../../../uapi/videodev2/ioctls.js';
import { type Answers, type File, refuse } from '../answers.js';

/** Up to Linux 6.12, uvcvideo gives the camera to the first file that sets anything about its stream, until that frees its buffers. */
export class Ownership {
  #owner: File | undefined;

  /** It stands in front of answers, which must be there already. */
  constructor(answers: Answers) {
    const claim = (file: File): void => {
      this.#owner ??= file;
      if (this.#owner !== file) refuse('EBUSY');
    };
    for (const request of [ioctls.VIDIOC_S_FMT, ioctls.VIDIOC_S_PARM, ioctls.VIDIOC_S_INPUT, ioctls.VIDIOC_REQBUFS])
      answers.before(request, claim);
    const { VIDIOC_QUERYBUF, VIDIOC_QBUF, VIDIOC_DQBUF, VIDIOC_STREAMON, VIDIOC_STREAMOFF } = ioctls;
    for (const request of [VIDIOC_QUERYBUF, VIDIOC_QBUF, VIDIOC_DQBUF, VIDIOC_STREAMON, VIDIOC_STREAMOFF])
      answers.before(request, (file) => this.#owner === file || refuse('EBUSY'));
  }

  release(file: File): void {
    if (this.#owner === file) this.#owner = undefined;
  }
}
