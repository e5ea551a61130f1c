"""Saves pictures as book.pdf and book.tif, and the first on its side, with an orientation tag, as turned.jpg."""
import sys

from PIL import Image

first, *others = [Image.open(name).convert("RGB") for name in sys.argv[1:]]
first.save("book.tif", save_all=True, append_images=others, compression="tiff_adobe_deflate")
first.save("book.pdf", save_all=True, append_images=[picture.copy() for picture in others], resolution=300)
exif = Image.Exif()
exif[274] = 6
first.transpose(Image.Transpose.ROTATE_90).save("turned.jpg", exif=exif, quality=90)
