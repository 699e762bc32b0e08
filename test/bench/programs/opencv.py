# OpenCV's capture loop on the stand-in, on one thread. It takes orders as serve.js does.
# Usage: opencv.py read | resize | flip | imencode, for what is done with each picture.
import sys
import time

import cv2

STEPS = {
    "read": lambda picture, into: None,
    "resize": lambda picture, into: cv2.resize(picture, (224, 224), into, interpolation=cv2.INTER_AREA),
    "flip": lambda picture, into: cv2.flip(picture, 1, into),
    "imencode": lambda picture, into: cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 80]),
}

cv2.setNumThreads(1)
camera = cv2.VideoCapture(0, cv2.CAP_V4L2)
step = STEPS[sys.argv[1]]
picture = result = None


def read(count):
    global picture, result
    for _ in range(count):
        is_read, picture = camera.read(picture)
        assert is_read and picture.shape == (1080, 1920, 3)
        result = step(picture, result)


for order in sys.stdin:
    read(1)
    before = time.process_time()
    read(int(order))
    print((time.process_time() - before) * 1000 / int(order), flush=True)
