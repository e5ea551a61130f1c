"""Segments pages with kraken's default model on one thread.

    kraken_segment.py PAGES OUT FOLDER|PICTURE...

PAGES/FOLDER/a.jpg gives OUT/FOLDER/a.xml, and a.cost with its CPU seconds and the process's peak bytes so far.
A page that has both is not done again. The time leaves out starting Python and loading the model.
"""
import logging
import resource
import sys
import time
import warnings
from pathlib import Path

pages, out = Path(sys.argv[1]), Path(sys.argv[2])
# The first page of each folder comes first, so that a run that is cut short is still a fair sample.
found = [sorted((pages / name).rglob("*"), key=lambda p: (p.name, p)) or [pages / name] for name in sys.argv[3:]]
pictures = [p for group in found for p in group if p.suffix in (".jpg", ".png")]
results = {p: out / p.relative_to(pages).with_suffix(".xml") for p in pictures}
pictures = [p for p in pictures if not results[p].with_suffix(".cost").exists()]
if not pictures:
    sys.exit()

warnings.simplefilter("ignore")
import torch
from kraken import serialization
from kraken.configs import SegmentationInferenceConfig
from kraken.lib.util import open_image
from kraken.tasks import SegmentationTaskModel

logging.disable(logging.WARNING)
torch.set_num_threads(1)
model = SegmentationTaskModel.load_model()
config = SegmentationInferenceConfig(accelerator="cpu", num_threads=1)
for picture in pictures:
    start = time.process_time()
    image = open_image(picture)
    text = serialization.serialize(model.predict(im=image, config=config), image_size=image.size, template="pagexml")
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    results[picture].parent.mkdir(parents=True, exist_ok=True)
    results[picture].write_text(text, encoding="utf-8")
    results[picture].with_suffix(".cost").write_text(f"{seconds:.3f} {peak}\n")
    print(f"kraken: {picture.relative_to(pages)} in {seconds:.0f} s", file=sys.stderr)
