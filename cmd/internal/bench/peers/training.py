"""PyTorch on one thread, training the graph that network.go describes, from the same weights.

It is given its fastest settings short of compiling: channels last, and fused AdamW.
"""
import json
import sys
import time

import torch
import torch.nn.functional as F
from torch import nn

torch.set_num_threads(1)
torch.set_flush_denormal(True)
with open(sys.argv[1]) as file:
    graph = json.load(file)


def pattern(shape, step):
    sizes = [shape[axis] for axis in "NHWC"]
    return (torch.arange(torch.Size(sizes).numel()) * step % 251 / 250).reshape(sizes).permute(0, 3, 1, 2)


class Sum(nn.Module):
    """nn.Add and nn.UpsampleAdd, which have no fields to tell them apart."""

    def forward(self, x, skip):
        return (x if x.shape == skip.shape else F.interpolate(x, scale_factor=2)) + skip


def layer(op):
    if "Mean" in op:
        return nn.Sequential(nn.BatchNorm2d(len(op["Mean"])), nn.ReLU(inplace=True))
    if "Kernel" not in op:
        return Sum()
    conv = nn.Conv2d(op["In"], op["Out"], op["Kernel"], op["Stride"], op["Before"], op["Dilation"], bias=bool(op["Bias"]))
    with torch.no_grad():
        conv.weight.copy_(torch.tensor(op["Weights"]["Value"]).reshape(*op["Kernel"], op["In"], op["Out"]).permute(3, 2, 0, 1))
        if op["Bias"]:
            conv.bias.copy_(torch.tensor(op["Bias"]["Value"]))
    return conv


def loss(y):
    """The formula of nn.Head, with three logistic channels first."""
    def total(values, w):
        return (w * values).sum((0, 2, 3))

    z, t, w = y[:, :3], target[:, :3], weight[:, :3]
    p = z.sigmoid()
    entropy = total(F.binary_cross_entropy_with_logits(z, t, reduction="none"), w)
    dice = 1 - (2 * total(p * t, w) + 1) / (total(p * p + t * t, w) + 1)
    huber = total(F.smooth_l1_loss(y[:, 3:], target[:, 3:], reduction="none", beta=0.25), weight[:, 3:])
    return (torch.cat([entropy, huber]) / (weight.sum((0, 2, 3)) + 1)).sum() + dice.sum()


layers = nn.ModuleList(layer(node["Op"]) for node in graph["nodes"]).to(memory_format=torch.channels_last)
optimiser = torch.optim.AdamW(layers.parameters(), 1e-4, (0.9, 0.99), fused=True)
image, target, weight = pattern(graph["input"], 97), pattern(graph["output"], 31), pattern(graph["output"], 57)

print("PyTorch", torch.__version__, flush=True)
for _ in sys.stdin:
    start = time.process_time()
    values = [image]
    for node, module in zip(graph["nodes"], layers):
        values.append(module(*(values[v] for v in node["In"])))
    cost = loss(values[-1])
    del values
    optimiser.zero_grad()
    cost.backward()
    optimiser.step()
    print(time.process_time() - start, cost.item(), flush=True)
