"""Evaluates one call of the Python package, and prints its wall and CPU time, with that of its child process."""

import json
import os
import sys
import time

import numpy as np

folder, file, call = sys.argv[1:]
sys.path.insert(0, folder)
values = np.load(file)
wall, cpu = time.perf_counter(), sum(os.times()[:4])
eval(call, {"selfsim": __import__("selfsim"), "values": values})
print(json.dumps({"seconds": time.perf_counter() - wall, "cpuSeconds": sum(os.times()[:4]) - cpu}))
