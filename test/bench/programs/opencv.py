# OpenCV's capture loop on the stand-in, on one thread. It takes orders as serve.js does.
# Usage: opencv.py [SIDE], to shrink each picture to a square of that side.
import sys
import time

import cv2

cv2.setNumThreads(1)
camera = cv2.VideoCapture(0, cv2.CAP_V4L2)
size = (int(sys.argv[1]),) * 2 if len(sys.argv) > 1 else None
picture = shrunk = None


def read(count):
    global picture, shrunk
    for _ in range(count):
        is_read, picture = camera.read(picture)
        assert is_read and picture.shape == (1080, 1920, 3)
        if size:
            shrunk = cv2.resize(picture, size, shrunk, interpolation=cv2.INTER_AREA)


for order in sys.stdin:
    read(1)
    before = time.process_time()
    read(int(order))
    print((time.process_time() - before) * 1000 / int(order), flush=True)
