// A stand-in for /dev/video0 to /dev/video7, so that the cost of capture can be measured at native speed on a host with
// no V4L2. It gives frames on a timer and does no work of its own, so what is measured is the program's share.
//
//   cc -O2 -shared -fPIC stand-in.c -o stand-in.so
//   STAND_IN='1920 1080 30' LD_PRELOAD=$PWD/stand-in.so PROGRAM
//
// Frames are YUYV noise, or the content of STAND_IN_FRAME: a file of YUYV, or a .jpg, which makes the format MJPG.
// A descriptor is a timerfd, which poll, select and epoll treat as they treat a camera. Each node is open at most once.
// It measures cost only: it proves nothing about behaviour.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

enum { CAMERAS = 8, BUFFERS = 32 };

// A descriptor of 0 stands for none.
static struct camera {
  int timer, memory;
  unsigned count, sequence, queue[BUFFERS], head, tail;
} cameras[CAMERAS];

static unsigned width = 640, height = 360, fps = 60, format = V4L2_PIX_FMT_YUYV, payload;

static size_t frame_size(void) { return (size_t)width * height * 2; }
static size_t slot_size(void) { return (frame_size() + 4095) & ~(size_t)4095; }
static int refuse(int code) { return errno = code, -1; }

static struct camera *camera_of(int fd) {
  for (int index = 0; fd > 0 && index < CAMERAS; index++)
    if (cameras[index].timer == fd) return &cameras[index];
  return NULL;
}

static int open_node(const char *path, int flags, int mode) {
  unsigned index;
  if (sscanf(path, "/dev/video%u", &index) != 1 || index >= CAMERAS)
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  if (getenv("STAND_IN")) sscanf(getenv("STAND_IN"), "%u %u %u", &width, &height, &fps);
  if (getenv("STAND_IN_FRAME") && strstr(getenv("STAND_IN_FRAME"), ".jpg")) format = V4L2_PIX_FMT_MJPEG;
  return cameras[index].timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
}

static size_t fill(unsigned char *frame) {
  if (!getenv("STAND_IN_FRAME")) {
    for (size_t at = 0; at < frame_size(); at++) frame[at] = 16 + rand() % 220;
    return frame_size();
  }
  FILE *file = fopen(getenv("STAND_IN_FRAME"), "rb");
  if (!file) abort();
  size_t length = fread(frame, 1, frame_size(), file);
  fclose(file);
  return length;
}

static unsigned allocate(struct camera *camera, unsigned wanted) {
  if (camera->memory) close(camera->memory);
  *camera = (struct camera){.timer = camera->timer, .count = wanted > BUFFERS ? BUFFERS : wanted};
  if (!wanted) return 0;
  camera->memory = memfd_create("stand-in", MFD_CLOEXEC);
  unsigned char *frame = calloc(slot_size(), 1);
  payload = fill(frame);
  for (unsigned index = 0; index < camera->count; index++)
    if (write(camera->memory, frame, slot_size()) < 0) abort();
  free(frame);
  return camera->count;
}

static int set_timer(struct camera *camera, long period) {
  struct timespec each = {period / 1000000000, period % 1000000000};
  return timerfd_settime(camera->timer, 0, &(struct itimerspec){each, each}, NULL);
}

static int describe(struct camera *camera, struct v4l2_buffer *buffer, unsigned index) {
  if (index >= camera->count) return refuse(EINVAL);
  buffer->index = index, buffer->length = frame_size(), buffer->m.offset = index * slot_size();
  buffer->field = V4L2_FIELD_NONE, buffer->flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  return 0;
}

static int dequeue(struct camera *camera, struct v4l2_buffer *buffer) {
  uint64_t ticks;
  struct timespec now;
  if (read(camera->timer, &ticks, sizeof ticks) < 0) return refuse(EAGAIN);
  camera->sequence += ticks;
  if (camera->head == camera->tail) return refuse(EAGAIN);
  clock_gettime(CLOCK_MONOTONIC, &now);
  buffer->bytesused = payload, buffer->sequence = camera->sequence - 1;
  buffer->timestamp = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  return describe(camera, buffer, camera->queue[camera->head++ % BUFFERS]);
}

static int answer(struct camera *camera, unsigned request, void *argument) {
  struct v4l2_buffer *buffer = argument;
  struct v4l2_fmtdesc *listed = argument;
  struct v4l2_requestbuffers *buffers = argument;
  unsigned caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
  int is_raw = format == V4L2_PIX_FMT_YUYV;
  switch (request) {
  case VIDIOC_QUERYCAP:
    *(struct v4l2_capability *)argument =
        (struct v4l2_capability){"stand-in", "Stand-in", "none", 0x60c00, caps | V4L2_CAP_DEVICE_CAPS, caps};
    return 0;
  case VIDIOC_ENUM_FMT:
    listed->pixelformat = format, listed->flags = is_raw ? 0 : V4L2_FMT_FLAG_COMPRESSED;
    return listed->index ? refuse(EINVAL) : 0;
  case VIDIOC_G_FMT:
  case VIDIOC_S_FMT:
  case VIDIOC_TRY_FMT:
    ((struct v4l2_format *)argument)->fmt.pix = (struct v4l2_pix_format){
        width, height, format, V4L2_FIELD_NONE, is_raw ? width * 2 : 0, frame_size(), V4L2_COLORSPACE_SRGB};
    return 0;
  case VIDIOC_G_PARM:
  case VIDIOC_S_PARM:
    ((struct v4l2_streamparm *)argument)->parm.capture = (struct v4l2_captureparm){V4L2_CAP_TIMEPERFRAME, 0, {1, fps}};
    return 0;
  case VIDIOC_S_INPUT: return *(int *)argument ? refuse(EINVAL) : 0;
  case VIDIOC_REQBUFS: return buffers->count = allocate(camera, buffers->count), 0;
  case VIDIOC_QUERYBUF: return describe(camera, buffer, buffer->index);
  case VIDIOC_QBUF: return camera->queue[camera->tail++ % BUFFERS] = buffer->index, 0;
  case VIDIOC_DQBUF: return dequeue(camera, buffer);
  case VIDIOC_STREAMON: return camera->sequence = 0, set_timer(camera, 1000000000 / fps);
  case VIDIOC_STREAMOFF: return camera->head = camera->tail = 0, set_timer(camera, 0);
  default: return refuse(ENOTTY);
  }
}

#define LAST(type, after) ({ va_list list; va_start(list, after); type value = va_arg(list, type); va_end(list); value; })

int open(const char *path, int flags, ...) { return open_node(path, flags, LAST(int, flags)); }
int open64(const char *path, int flags, ...) { return open_node(path, flags, LAST(int, flags)); }

// ustreamer waits for this to succeed before it opens the node.
int access(const char *path, int mode) {
  return strcmp(path, "/dev/video0") ? syscall(SYS_faccessat, AT_FDCWD, path, mode) : 0;
}

int ioctl(int fd, unsigned long request, ...) {
  struct camera *camera = camera_of(fd);
  void *argument = LAST(void *, request);
  return camera ? answer(camera, request, argument) : syscall(SYS_ioctl, fd, request, argument);
}

void *mmap(void *at, size_t length, int protection, int flags, int fd, off_t offset) {
  struct camera *camera = camera_of(fd);
  return (void *)syscall(SYS_mmap, at, length, protection, flags, camera ? camera->memory : fd, offset);
}
void *mmap64(void *, size_t, int, int, int, off_t) __attribute__((alias("mmap")));

int close(int fd) {
  struct camera *camera = camera_of(fd);
  if (camera) camera->timer = 0;
  return syscall(SYS_close, fd);
}

// libv4l2 makes its own system calls, so its functions are replaced too. That spares v4l2-camera-ts their cost.
int v4l2_open(const char *, int, ...) __attribute__((alias("open")));
int v4l2_ioctl(int, unsigned long, ...) __attribute__((alias("ioctl")));
void *v4l2_mmap(void *, size_t, int, int, int, off_t) __attribute__((alias("mmap")));
