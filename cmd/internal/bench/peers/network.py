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

# ONNX Runtime wants every input, so the page network gets the smallest that it takes.
feeds = {port.name: np.zeros((1, channels, 128, 128), np.float32) if i else image for i, port in enumerate(session.get_inputs())}

print("ONNX Runtime", onnxruntime.__version__, flush=True)
for _ in sys.stdin:
    start = time.process_time()
    maps = session.run(None, feeds)[0]
    print(time.process_time() - start, np.abs(maps).mean(dtype=float), flush=True)
