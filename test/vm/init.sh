#!/bin/busybox sh
# The initramfs's only job is to mount the job folder, whose script does the rest.
export PATH=/bin
/bin/busybox --install -s /bin
for module in /modules/*; do insmod "$module"; done
mkdir /job && mount -t 9p -o trans=virtio,version=9p2000.L job /job && sh -e /job/boot.sh
poweroff -f
