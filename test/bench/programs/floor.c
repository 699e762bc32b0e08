// The least that a capture loop can cost: poll, DQBUF, touch one byte, QBUF.
// It takes orders as serve.js does.
#include <fcntl.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>

static double cpu_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(void) {
  int fd = open("/dev/video0", O_RDWR | O_NONBLOCK), type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
  struct v4l2_requestbuffers request = {.count = 4, .type = type, .memory = V4L2_MEMORY_MMAP};
  volatile unsigned char *mapped[VIDEO_MAX_FRAME];
  if (ioctl(fd, VIDIOC_REQBUFS, &request)) return 1;
  for (unsigned index = 0; index < request.count; index++) {
    struct v4l2_buffer buffer = {.index = index, .type = type, .memory = V4L2_MEMORY_MMAP};
    ioctl(fd, VIDIOC_QUERYBUF, &buffer);
    mapped[index] = mmap(0, buffer.length, PROT_READ, MAP_SHARED, fd, buffer.m.offset);
    ioctl(fd, VIDIOC_QBUF, &buffer);
  }
  ioctl(fd, VIDIOC_STREAMON, &type);
  for (int frames; scanf("%d", &frames) == 1; fflush(stdout)) {
    double start = 0;
    for (int count = 0; count <= frames; count++) {
      struct pollfd readable = {fd, POLLIN, 0};
      struct v4l2_buffer buffer = {.type = type, .memory = V4L2_MEMORY_MMAP};
      poll(&readable, 1, -1);
      if (ioctl(fd, VIDIOC_DQBUF, &buffer)) return 1;
      (void)mapped[buffer.index][0];
      ioctl(fd, VIDIOC_QBUF, &buffer);
      if (count == 0) start = cpu_ms();
    }
    printf("%f\n", (cpu_ms() - start) / frames);
  }
}
