"""Trains imported.onnx, a very small U-Net that marks baselines, as a user of PyTorch would. Needs torch, onnx and Pillow.

    mistara synth --count 40 --seed 1000 --script latin --out PAGES
    python imported.py PAGES
"""
import sys
import xml.etree.ElementTree as tree
from pathlib import Path

import numpy as np
import onnx
import torch
import torch.nn.functional as F
from PIL import Image, ImageDraw
from torch import nn

SPACING, SIDE = 20, 96


def block(a, b, stride=1):
    return nn.Sequential(nn.Conv2d(a, b, 3, stride, 1, bias=False), nn.BatchNorm2d(b), nn.ReLU())


class UNet(nn.Module):
    def __init__(self):
        super().__init__()
        self.top = block(1, 8, 2)
        self.low = nn.Sequential(nn.MaxPool2d(2), block(8, 16), block(16, 16, 2), block(16, 16), nn.Upsample(scale_factor=2),
                                 nn.ConvTranspose2d(16, 8, 2, 2))
        self.head = nn.Sequential(block(16, 8), nn.Conv2d(8, 1, 1))

    def forward(self, image):
        x = self.top(1 - image)
        return F.interpolate(self.head(torch.cat([x, self.low(x)], 1)), size=image.shape[2:], mode="bilinear")


def read(xml):
    """Returns the page above its mask of baselines, or None if it has too few."""
    lines = [np.array([p.split(",") for p in e.get("points").split()], float) for e in tree.parse(xml).iterfind(".//{*}Baseline")]
    gaps = np.abs(np.diff([line[:, 1].mean() for line in lines]))
    if len(lines) < 8 or np.median(gaps) < 12:
        return None
    scale = SPACING / np.median(gaps)
    image = Image.open(next(p for p in xml.parent.glob(xml.stem + ".*") if p != xml)).convert("L")
    image = image.resize([int(side * scale) for side in image.size], Image.BILINEAR)
    mask = Image.new("L", image.size)
    for line in lines:
        ImageDraw.Draw(mask).line((line * scale).ravel().tolist(), 255, 4)
    return torch.tensor(np.stack([image, mask]) / 255, dtype=torch.float32)


def patch():
    page = pages[torch.randint(len(pages), ())]
    y, x = (torch.randint(side - SIDE, ()) for side in page.shape[1:])
    return page[:, y:y + SIDE, x:x + SIDE]


torch.manual_seed(1)
torch.set_num_threads(1)
pages = [p for p in map(read, sorted(Path(sys.argv[1]).glob("*.xml"))) if p is not None]
net, steps = UNet(), 700
optimiser = torch.optim.AdamW(net.parameters())
schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 2e-2, total_steps=steps)
for _ in range(steps):
    batch = torch.stack([patch() for _ in range(8)])
    optimiser.zero_grad()
    F.binary_cross_entropy_with_logits(net(batch[:, :1]), batch[:, 1:], pos_weight=torch.tensor(2.0)).backward()
    optimiser.step()
    schedule.step()

path = Path(__file__).with_suffix(".onnx")
torch.onnx.export(net.eval(), (torch.rand(1, 1, 256, 256),), path, dynamo=False, opset_version=17,
                  input_names=["image"], dynamic_axes={"image": {2: "height", 3: "width"}})
model = onnx.load(path)
onnx.helper.set_model_props(model, {"mistara.spacing": str(SPACING), "mistara.marks": "baselines"})
onnx.save(model, path)
