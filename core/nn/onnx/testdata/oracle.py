"""Asks ONNX Runtime for the results that the tests compare ours with.

A case is a folder with model.onnx and test_data_set_0/input_N.pb, as in the ONNX project's node tests.

    oracle.py where              prints the folder of those node tests
    oracle.py run OUT CASE...    writes OUT/NAME/output_N.pb, unless it has no kernel for a case's types
    oracle.py random OUT COUNT   makes cases of one node with random settings, and their output_0.pb
"""
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper
from onnxruntime.capi.onnxruntime_pybind11_state import NotImplemented as NoKernel

onnxruntime.set_default_logger_severity(4)


def infer(model, inputs):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    return session.run(None, {port.name: x for port, x in zip(session.get_inputs(), inputs)})


def save(folder, kind, arrays):
    folder.mkdir(parents=True, exist_ok=True)
    for i, array in enumerate(arrays):
        onnx.save_tensor(numpy_helper.from_array(array), folder / f"{kind}_{i}.pb")


def run(out, case):
    model = onnx.load(case / "model.onnx")
    model.ir_version = min(model.ir_version, 10)  # later ones only add types that we do not read
    files = sorted(case.glob("test_data_set_0/input_*.pb"))
    try:
        outputs = infer(model, [numpy_helper.to_array(onnx.load_tensor(f)) for f in files])
    except NoKernel:
        return
    save(out / case.name, "output", outputs)


def random_node(r):
    """Returns an operator, its inputs and its attributes."""
    def ints(low, high, n=2):
        return r.integers(low, high + 1, n).tolist()

    def one(*choices):
        return choices[r.integers(len(choices))]

    def noise(*shape):
        return r.standard_normal(shape).astype(np.float32)

    groups, inner, outer = one(1, 1, 2, 3), one(1, 2, 5, 17), one(1, 2, 7, 19)
    x = noise(one(1, 2), groups * inner, *ints(9, 21))
    kernel, channels = ints(1, 4), x.shape[1]
    window = {"strides": ints(1, 3), "dilations": ints(1, 2), "pads": ints(0, 4, 4), "kernel_shape": kernel}
    op = one("Conv", "Conv", "ConvTranspose", "ConvTranspose", "MaxPool", "AveragePool", "Resize", "Resize", "Pad",
             "Slice", "Concat", "Mul", "InstanceNormalization", "BatchNormalization", "Softmax", "DepthToSpace")
    bias = [noise(groups * outer)][:one(0, 1)]
    if op == "Conv":
        return op, [x, noise(groups * outer, inner, *kernel), *bias], {**window, "group": groups}
    if op == "ConvTranspose":
        extra = [int(r.integers(s)) for s in window["strides"]]
        return op, [x, noise(channels, outer, *kernel), *bias], {**window, "group": groups, "output_padding": extra}
    if op.endswith("Pool"):
        window.update(pads=[int(r.integers(k // 2 + 1)) for k in kernel * 2], ceil_mode=one(0, 1))
        if op == "AveragePool" and one(0, 1):  # ONNX Runtime 1.24 counts uneven padding otherwise than the standard
            window.update(count_include_pad=1, pads=[min(window["pads"])] * 4)
        return op, [x], window
    if op == "Resize":
        size = one([np.float32([1, 1, one(0.5, 0.7, 2, 3), one(0.5, 1, 2, 2.5)])],
                   [None, np.int64([*x.shape[:2], *ints(2, 40)])])
        return op, [x, None, *size], {
            "mode": one("nearest", "linear", "cubic"), "nearest_mode": one("floor", "round_prefer_floor"),
            "coordinate_transformation_mode": one("asymmetric", "half_pixel", "pytorch_half_pixel", "align_corners")}
    if op == "Pad":
        mode = one("constant", "reflect", "edge")
        pads = ints(-2 if mode == "constant" else 0, 5, 4)
        return op, [x, np.int64([0, 0, *pads[:2], 0, 0, *pads[2:]]), noise()], {"mode": mode}
    if op == "Slice":
        step = one(1, 2, -1, -3)
        ends = [np.int64(ints(0, 3)), np.int64([-2, 2**63 - 1])] if step > 0 else [np.int64([-1, 7]), np.int64([1, -2**63])]
        return op, [x, *ends, np.int64([2, -1]), np.int64([step, step])], {}
    if op == "Concat":
        return op, [x, noise(*x.shape), noise(*x.shape)], {"axis": one(0, 1, 2, -1)}
    if op == "Mul":
        return op, [x, noise(*[one(1, size) for size in x.shape][one(0, 1, 2, 3):])], {}
    if op == "Softmax":
        return op, [x], {"axis": one(1, 2, 3)}
    if op == "DepthToSpace":
        return op, [noise(2, 4 * inner, 3, 5)], {"blocksize": 2, "mode": one("DCR", "CRD")}
    statistics = [noise(channels), noise(channels) ** 2 + 0.1] if op == "BatchNormalization" else []
    return op, [x, noise(channels), noise(channels), *statistics], {}


def make(out, seed):
    op, inputs, attributes = random_node(np.random.default_rng(seed))
    names = ["" if x is None else f"x{i}" for i, x in enumerate(inputs)]
    graph = helper.make_graph(
        [helper.make_node(op, names, ["y"], **attributes)], op,
        [helper.make_tensor_value_info("x0", onnx.TensorProto.FLOAT, inputs[0].shape)],
        [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, None)],
        [numpy_helper.from_array(x, name) for name, x in list(zip(names, inputs))[1:] if name])
    model = helper.make_model(graph, ir_version=9, opset_imports=[helper.make_opsetid("", 19)])
    case = out / f"{op}_{seed}"
    save(case / "test_data_set_0", "input", inputs[:1])
    save(case / "test_data_set_0", "output", infer(model, inputs[:1]))
    onnx.save(model, case / "model.onnx")


if sys.argv[1] == "where":
    print(Path(onnx.__file__).parent / "backend/test/data/node")
elif sys.argv[1] == "run":
    for name in sys.argv[3:]:
        run(Path(sys.argv[2]), Path(name))
else:
    for number in range(int(sys.argv[3])):
        make(Path(sys.argv[2]), number)
