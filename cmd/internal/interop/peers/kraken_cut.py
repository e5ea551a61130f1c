"""Reads results as kraken does, and cuts each line from the picture that they name.

    kraken_cut.py FILE.xml...

Prints the file, id, type and zone type of each line that gives a crop with ink, in reading order.
"""
import sys

from kraken.lib.segmentation import extract_polygons
from kraken.lib.util import open_image
from kraken.lib.xml import XMLPage


def type_of(shape, default):
    name = ((shape.tags or {}).get("type") or [{}])[0].get("type")
    return default if name in (None, "default") else name


for name in sys.argv[1:]:
    page = XMLPage(name)
    image, segmentation = open_image(page.imagename), page.to_container()
    if tuple(page.image_size) != image.size:
        sys.exit(f"{name} is for {page.image_size}, and its picture is {image.size}")
    zones = {region.id: region for regions in segmentation.regions.values() for region in regions}
    for crop, line in extract_polygons(image, segmentation):
        darkest, lightest = crop.convert("L").getextrema()
        if darkest < lightest:
            print(name, line.id, type_of(line, "DefaultLine"), type_of(zones[line.regions[0]], "text"))
