"""A master that watches the working counter, but still has a bug. Usage: second_master.py PORT"""
import sys
import time

from line import Line

line = Line(sys.argv[1])
while not line.start():
    time.sleep(0.1)
print("ok: running", flush=True)
misses = 0
while True:
    counter, position = line.read()
    misses = 0 if counter == 1 else misses + 1
    if misses == 10:
        print("alarm: no encoder", flush=True)
        if line.start():
            print("ok: running", flush=True)
    time.sleep(0.005)
