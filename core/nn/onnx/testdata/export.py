"""Writes the networks in pytorch/, with each of PyTorch's two exporters: export.py [NAME...]

Each case is exported at one size, and holds PyTorch's own output at another. The weights are random.
Needs torch, onnxscript and segmentation_models_pytorch.
"""
import sys
from pathlib import Path

import onnx
import segmentation_models_pytorch as smp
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


class DocUFCN(nn.Module):
    """Two levels after Boillet et al. (2020): dilated blocks, and batch normalisation without running statistics."""

    def __init__(self):
        super().__init__()

        def unit(conv):
            return nn.Sequential(conv, nn.BatchNorm2d(conv.out_channels, track_running_stats=False), nn.ReLU(), nn.Dropout(0.4))

        def block(a, b):
            return nn.Sequential(*[unit(nn.Conv2d(b if d > 1 else a, b, 3, padding=d, dilation=d, bias=False)) for d in (1, 2, 4)])

        self.top, self.bottom = block(3, 4), block(4, 8)
        self.up = nn.Sequential(unit(nn.Conv2d(8, 4, 3, padding=1, bias=False)), unit(nn.ConvTranspose2d(4, 4, 2, 2, bias=False)))
        self.head = nn.Conv2d(8, 2, 3, padding=1)

    def forward(self, x):
        x = self.top(x)
        return self.head(torch.cat([self.up(self.bottom(F.max_pool2d(x, 2))), x], 1)).softmax(1)


class Statistics(nn.Module):
    """A network that normalises its own input."""

    def forward(self, x):
        y = (x - x.amin((2, 3), keepdim=True)) / x.std((2, 3), keepdim=True)
        return y + (x - x.mean()) / x.std() - x.min() + x.var(1, keepdim=True) + x.norm(dim=1, keepdim=True)


def convnext_fpn():
    return smp.FPN("tu-convnext_atto", encoder_weights=None, classes=2, decoder_pyramid_channels=4, decoder_segmentation_channels=32,
                   dims=(8, 8, 12, 16), depths=(1, 1, 1, 1), conv_mlp=False, ls_init_value=0.5)


def segformer():
    smp.encoders.encoders["mit_b0"]["params"].update(
        out_channels=[3, 0, 4, 8, 10, 16], embed_dims=[4, 8, 10, 16], num_heads=[1, 2, 5, 2], depths=[1, 1, 1, 1])
    net = smp.Segformer("mit_b0", encoder_weights=None, classes=2, decoder_segmentation_channels=8)
    for layer in net.modules():
        if isinstance(layer, nn.Linear):  # at their usual start, attention would be all but even
            nn.init.normal_(layer.weight, std=layer.in_features ** -0.5)
            nn.init.normal_(layer.bias, std=0.2)
    return net


def export(net, channels, size, name, **options):
    case = Path(__file__).parent / "pytorch" / name
    (case / "test_data_set_0").mkdir(parents=True, exist_ok=True)
    torch.onnx.export(net, (torch.rand(1, channels, 96, 128),), case / "model.onnx",
                      input_names=["image"], output_names=["lines"], external_data=False, **options)
    model = onnx.load(case / "model.onnx")
    for part in [model.graph, *model.graph.node, *model.graph.input, *model.graph.output, *model.graph.value_info, *model.graph.initializer]:
        del part.metadata_props[:]  # stack traces, with this machine's paths
    onnx.save(model, case / "model.onnx")
    x = torch.rand(1, channels, *size)
    for kind, tensor in ("input", x), ("output", net(x).detach()):
        onnx.save_tensor(numpy_helper.from_array(tensor.numpy()), case / f"test_data_set_0/{kind}_0.pb")


# How to make each, its channels, the size of its test, and the legacy exporter's opsets.
networks = {
    "unet": (UNet, 1, (27, 38), [11, 17]),
    "residual": (Residual, 3, (27, 38), [11, 17]),
    "docufcn": (DocUFCN, 3, (20, 26), [11, 17]),
    "statistics": (Statistics, 3, (7, 10), [17]),
    "convnextfpn": (convnext_fpn, 3, (32, 64), [17]),
    "segformer": (segformer, 3, (32, 64), [13]),
}
for name in sys.argv[1:] or networks:
    torch.manual_seed(1)
    make, channels, size, opsets = networks[name]
    net = make()
    for _ in range(30):  # so that batch normalisation has statistics, and the output varies
        net(torch.rand(2, channels, 32, 32))
    for opset in opsets:
        export(net.eval(), channels, size, f"{name}_opset{opset}", dynamo=False, opset_version=opset,
               dynamic_axes={"image": {2: "height", 3: "width"}})
    export(net, channels, size, f"{name}_dynamo", dynamo=True,
           dynamic_shapes=({2: torch.export.Dim.AUTO, 3: torch.export.Dim.AUTO},))
