"""Writes the two networks in pytorch/, with each of PyTorch's two exporters. Needs torch and onnxscript.

Each case is exported at one size, and holds PyTorch's own output at another.
"""
from pathlib import Path

import onnx
import torch
import torch.nn.functional as F
from onnx import numpy_helper
from torch import nn


def double_conv(a, b):
    return nn.Sequential(nn.Conv2d(a, b, 3, padding=1, bias=False), nn.BatchNorm2d(b), nn.ReLU(),
                         nn.Conv2d(b, b, 3, padding=1), nn.ReLU(), nn.BatchNorm2d(b))


class UNet(nn.Module):
    """The classic: max pooling, transposed convolutions, and padding to the size of each skip."""

    def __init__(self):
        super().__init__()
        self.down = nn.ModuleList([double_conv(1, 4), double_conv(4, 6), double_conv(6, 8)])
        self.grow = nn.ModuleList([nn.ConvTranspose2d(8, 6, 2, 2), nn.ConvTranspose2d(6, 4, 4, 2, 1)])
        self.up = nn.ModuleList([double_conv(12, 6), double_conv(8, 4)])
        self.head = nn.Conv2d(4, 1, 1)

    def forward(self, x):
        skips = [self.down[0](x)]
        for block in self.down[1:]:
            skips.append(block(F.max_pool2d(skips[-1], 2)))
        x = skips.pop()
        for grow, block in zip(self.grow, self.up):
            x, skip = grow(x), skips.pop()
            dy, dx = skip.shape[2] - x.shape[2], skip.shape[3] - x.shape[3]
            x = block(torch.cat([skip, F.pad(x, [dx // 2, dx - dx // 2, dy // 2, dy - dy // 2])], 1))
        return torch.sigmoid(self.head(x))


class Residual(nn.Module):
    """Colour input, grouped and dilated convolutions, group and instance norms, a gate, and resizing."""

    def __init__(self):
        super().__init__()
        self.stem = nn.Sequential(nn.Conv2d(3, 8, 5, 2, 2, padding_mode="reflect"), nn.GroupNorm(2, 8), nn.SiLU())
        self.body = nn.Sequential(
            nn.AvgPool2d(3, 2, 1), nn.Conv2d(8, 8, 3, padding=2, dilation=2, groups=8),
            nn.InstanceNorm2d(8, affine=True), nn.Hardswish(), nn.Conv2d(8, 8, 3, padding=1, groups=2), nn.PReLU(8))
        self.gate = nn.Sequential(nn.AdaptiveAvgPool2d(1), nn.Conv2d(8, 8, 1), nn.Hardsigmoid())
        self.head = nn.Sequential(nn.Conv2d(8, 8, 1), nn.GELU(), nn.PixelShuffle(2), nn.LeakyReLU(0.1),
                                  nn.Upsample(scale_factor=2), nn.Conv2d(2, 2, 3, 2, 1))

    def forward(self, image):
        x = self.stem((image - torch.tensor([0.5, 0.4, 0.3]).view(1, 3, 1, 1)) / 0.25)
        low = self.body(x)
        x = x + F.interpolate(low * self.gate(low), size=x.shape[2:], mode="bilinear")
        return self.head(x)[:, :, :image.shape[2], :image.shape[3]].softmax(1)


def export(net, channels, name, **options):
    case = Path(__file__).parent / "pytorch" / name
    (case / "test_data_set_0").mkdir(parents=True, exist_ok=True)
    torch.onnx.export(net, (torch.rand(1, channels, 64, 96),), case / "model.onnx",
                      input_names=["image"], output_names=["lines"], external_data=False, **options)
    model = onnx.load(case / "model.onnx")
    for part in [model.graph, *model.graph.node, *model.graph.input, *model.graph.output, *model.graph.value_info]:
        del part.metadata_props[:]  # stack traces, with this machine's paths
    onnx.save(model, case / "model.onnx")
    x = torch.rand(1, channels, 27, 38)
    for kind, tensor in ("input", x), ("output", net(x).detach()):
        onnx.save_tensor(numpy_helper.from_array(tensor.numpy()), case / f"test_data_set_0/{kind}_0.pb")


torch.manual_seed(1)
for net, channels in (UNet(), 1), (Residual(), 3):
    for _ in range(30):  # so that batch normalisation has statistics, and the output varies
        net(torch.rand(2, channels, 32, 32))
    name = type(net).__name__.lower()
    for opset in 11, 17:
        export(net.eval(), channels, f"{name}_opset{opset}", dynamo=False, opset_version=opset,
               dynamic_axes={"image": {2: "height", 3: "width"}})
    export(net, channels, f"{name}_dynamo", dynamo=True,
           dynamic_shapes=({2: torch.export.Dim.DYNAMIC, 3: torch.export.Dim.DYNAMIC},))
