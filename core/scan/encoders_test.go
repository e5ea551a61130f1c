//go:build !js

package scan_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/scan"
)

// These tests read what libjpeg-turbo, libtiff and OpenJPEG write, and compare
// every pixel with the original or with those libraries' own reading.

func TestJPEGAgainstLibjpeg(t *testing.T) {
	for _, options := range []string{
		"-sample 1x1", "-sample 2x1", "-sample 1x2", "-sample 2x2 -optimize", "-sample 4x1", "-sample 3x2",
		"-sample 1x1,2x2,1x1", "-quality 100", "-quality 3", "-grayscale", "-grayscale -sample 2x2", "-rgb",
		"-restart 1", "-restart 5B", "-progressive", "-progressive -quality 100", "-progressive -quality 20",
		"-progressive -restart 7B", "-progressive -grayscale", "-progressive -rgb",
	} {
		for _, size := range []image.Point{{203, 149}, {1, 1}} {
			t.Run(fmt.Sprint(options, size), func(t *testing.T) {
				data := convert(t, asPNM(pattern(size.X, size.Y)), "cjpeg "+options+" -outfile out.jpg in.ppm")
				read := func(flags string) image.Image {
					return must(bmp.Decode(bytes.NewReader(convert(t, data, "djpeg -nosmooth -bmp "+flags+" -outfile out.bmp in.jpg"))))
				}
				checkGray(t, data, read("-grayscale"), 1)
				checkColour(t, data, read(""), 3)
			})
		}
	}
}

func TestTIFFAgainstLibtiff(t *testing.T) {
	picture := pattern(203, 149)
	for _, options := range []string{
		"-c none", "-c none -B -r 7", "-c lzw", "-c lzw:2 -8", "-c zip -8 -B", "-c zip:2 -r 1", "-c packbits", "-c lzw -f lsb2msb",
		"-c lzw:2 -t -w 48 -l 32", "-c zip:2 -p separate", "-c packbits -t -w 16 -l 64 -p separate",
	} {
		t.Run(options, func(t *testing.T) {
			for _, want := range []image.Image{picture, grey(picture)} {
				data := convert(t, convert(t, asPNM(want), "ppm2tiff in.ppm out.tif"), "tiffcp "+options+" in.tif out.tif")
				checkGray(t, data, want, 1)
				checkColour(t, data, want, 0)
			}
		})
	}
	for _, options := range []string{"-c jpeg:100 -r 16", "-c jpeg:r:100 -r 1000", "-c jpeg:100 -t -w 64 -l 48"} {
		t.Run(options, func(t *testing.T) {
			for _, want := range []image.Image{picture, grey(picture)} {
				checkGray(t, convert(t, convert(t, asPNM(want), "ppm2tiff in.ppm out.tif"), "tiffcp "+options+" in.tif out.tif"), want, 2)
			}
		})
	}
}

func TestFaxAgainstLibtiff(t *testing.T) {
	// Row y has runs of y in both colours, so every code is used.
	runs := image.NewGray(image.Rect(0, 0, 5403, 2700))
	for y := range runs.Rect.Dy() {
		row := runs.Pix[y*runs.Stride:][:runs.Stride]
		copy(row, bytes.Repeat([]byte{255}, y))
		copy(row[2*y:], bytes.Repeat([]byte{255}, len(row)))
	}
	check := func(want *image.Gray, options string) {
		t.Run(fmt.Sprint(options, want.Rect.Max), func(t *testing.T) {
			data := convert(t, convert(t, asPBM(want), "ppm2tiff in.pbm out.tif"), "tiffcp "+options+" in.tif out.tif")
			checkGray(t, data, want, 0)
		})
	}
	check(runs, "-c g3:1d")
	for _, options := range []string{"-c g3:1d:fill", "-c g3:2d", "-c g3:2d:fill -r 9", "-c g4", "-c g4 -f lsb2msb -r 5", "-c g4 -t -w 64 -l 48", "-c lzw"} {
		check(bilevel(pattern(203, 149)), options)
	}
}

func TestJPEG2000AgainstOpenJPEG(t *testing.T) {
	picture := pattern(203, 149)
	for _, options := range []string{
		"", "-n 1", "-n 8", "-mct 0", "-b 4,4", "-b 1024,4", "-b 4,1024", "-d 33,7", "-t 64,48 -n 3", "-t 50,37 -T 3,5 -d 4,9 -n 4", "-t 101,74 -n 2",
		"-M 1", "-M 2", "-M 4", "-M 8", "-M 16", "-M 32", "-M 63", "-M 1 -r 40,9,3,1", "-SOP -EPH -PLT -TLM -TP R -t 128,128",
		"-p LRCP -r 30,8,1 -c [32,32] -b 8,8 -n 4", "-p RLCP -r 30,8,1 -c [64,16] -n 4", "-p RPCL -r 30,8,1 -c [32,64],[32,32] -n 4 -d 37,5",
		"-p PCRL -r 30,1 -c [64,64],[16,16] -n 4 -t 90,90", "-p CPRL -r 30,1 -c [32,32] -n 3 -d 5,70",
	} {
		t.Run("lossless "+options, func(t *testing.T) {
			data := convert(t, asPNM(picture), "opj_compress -i in.ppm -o out.jp2 "+options)
			checkGray(t, data, picture, 1)
			checkColour(t, data, picture, 0)
		})
	}
	for _, options := range []string{"-r 25", "-I", "-I -r 12", "-I -r 40,20 -t 50,37 -d 4,9 -n 4", "-I -t 101,74 -n 2", "-I -M 63", "-I -mct 0 -r 9"} {
		t.Run("lossy "+options, func(t *testing.T) {
			for _, original := range []image.Image{picture, grey(picture)} {
				data := convert(t, asPNM(original), "opj_compress -i in.ppm -o out.j2k "+options)
				want := must(png.Decode(bytes.NewReader(convert(t, data, "opj_decompress -i in.j2k -o out.png"))))
				checkColour(t, data, want, 1)
				if strings.Contains(options, "-I") && !strings.Contains(options, "-mct 0") { // The luma is read alone.
					want = must(png.Decode(bytes.NewReader(convert(t, data, "opj_decompress -i in.j2k -o out.png -c 0"))))
				}
				checkGray(t, data, want, 1)
			}
		})
	}
	t.Run("alpha", func(t *testing.T) {
		veiled, want := translucent()
		data := convert(t, asPNG(veiled), "opj_compress -i in.png -o out.jp2")
		checkGray(t, data, want, 2)
		checkColour(t, data, want, 1)
	})
	t.Run("subsampled chroma", func(t *testing.T) {
		want := image.NewYCbCr(image.Rect(0, 0, 64, 48), image.YCbCrSubsampleRatio420)
		want.Y, want.Cb, want.Cr = grey(pattern(64, 48)).Pix, grey(pattern(32, 24)).Pix, grey(pattern(24, 32)).Pix
		data := convert(t, bytes.Join([][]byte{want.Y, want.Cb, want.Cr}, nil), "opj_compress -i in.raw -o out.j2k -n 3 -mct 0 -p PCRL -c [16,16] -F 64,48,3,8,u@1x1:2x2:2x2")
		checkGray(t, data, &image.Gray{Pix: want.Y, Stride: 64, Rect: want.Rect}, 0)
		checkColour(t, data, want, 1)
	})
}

// asPNM writes a picture for the encoders that read nothing else.
func TestReducedJPEG2000AgainstOpenJPEG(t *testing.T) {
	picture := grey(pattern(203, 149))
	for options, levels := range map[string]string{"": "2", "-n 1": "0", "-n 2": "1", "-I -r 12": "2", "-t 50,37 -T 3,5 -d 4,9 -n 4": "2", "-t 101,74 -n 3 -p RPCL": "2"} {
		data := convert(t, asPNM(picture), "opj_compress -i in.ppm -o out.j2k "+options)
		want := must(png.Decode(bytes.NewReader(convert(t, data, "opj_decompress -i in.j2k -o out.png -r "+levels)))).(*image.Gray)
		got, _, full, err := must(scan.Open(data)).Reduced(0, 40)
		if err != nil || full != image.Pt(203, 149) || got.Bounds() != want.Rect {
			t.Fatalf("%s: %v of %v, want %v: %v", options, got.Bounds(), full, want.Rect, err)
		}
		for i, v := range scan.Luma(got).Pix {
			if d := int(v) - int(want.Pix[i]); max(d, -d) > 1 {
				t.Fatalf("%s: pixel %d is %d, want %d", options, i, v, want.Pix[i])
			}
		}
	}
}

func asPNM(picture image.Image) []byte {
	size := picture.Bounds().Size()
	if g, ok := picture.(*image.Gray); ok {
		return append(fmt.Appendf(nil, "P5\n%d %d\n255\n", size.X, size.Y), g.Pix...)
	}
	return append(fmt.Appendf(nil, "P6\n%d %d\n255\n", size.X, size.Y), rgb(picture)...)
}

// asPBM writes a black-and-white picture with one bit a pixel.
func asPBM(g *image.Gray) []byte {
	stride := (g.Rect.Dx() + 7) / 8
	bits := make([]byte, stride*g.Rect.Dy())
	for i, v := range g.Pix {
		x, y := i%g.Stride, i/g.Stride
		bits[y*stride+x/8] |= ^v & 0x80 >> (x % 8)
	}
	return append(fmt.Appendf(nil, "P4\n%d %d\n", g.Rect.Dx(), g.Rect.Dy()), bits...)
}

// convert runs a command on data. Its words "in.*" and "out.*" are files.
func convert(t *testing.T, data []byte, command string) []byte {
	t.Helper()
	words := strings.Fields(command)
	cmd := exec.Command(testenv.Tool(t, words[0]), words[1:]...)
	cmd.Dir = t.TempDir()
	var out string
	for _, word := range words {
		if strings.HasPrefix(word, "out.") {
			out = filepath.Join(cmd.Dir, word)
		} else if strings.HasPrefix(word, "in.") {
			if err := os.WriteFile(filepath.Join(cmd.Dir, word), data, 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, said)
	}
	return must(os.ReadFile(out))
}
