"""ONNX Runtime on one thread, with all its optimisations: network.py MODEL HEIGHT WIDTH CHANNELS."""
import sys
import time

import numpy as np
import onnxruntime

options = onnxruntime.SessionOptions()
options.intra_op_num_threads = options.inter_op_num_threads = 1
session = onnxruntime.InferenceSession(sys.argv[1], options, providers=["CPUExecutionProvider"])
height, width, channels = map(int, sys.argv[2:])
pixels = (np.arange(height * width * channels) * 97 % 251 / 250).astype(np.float32).reshape(1, height, width, channels)
image = np.ascontiguousarray(pixels.transpose(0, 3, 1, 2))

print("ONNX Runtime", onnxruntime.__version__, flush=True)
for _ in sys.stdin:
    start = time.process_time()
    maps, = session.run(None, {session.get_inputs()[0].name: image})
    print(time.process_time() - start, np.abs(maps).mean(dtype=float), flush=True)
