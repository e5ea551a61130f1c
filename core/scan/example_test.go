package scan_test

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/mistara-dev/mistara/core/scan"
)

func ExampleOpen() {
	data, err := os.ReadFile("testdata/pattern-g4.tif")
	if err != nil {
		log.Fatal(err)
	}
	document, err := scan.Open(data)
	if err != nil {
		log.Fatal(err)
	}
	defer document.Close() //nolint:errcheck // Nothing was written.
	for i := range document.Pages() {
		picture, err := document.Gray(i)
		if err != nil {
			fmt.Println(err) // The other pages may be sound.
			continue
		}
		fmt.Println(picture.Bounds().Size())
	}
	// Output: (75,53)
}

func ExampleDecode_truncated() {
	_, err := scan.Decode([]byte("\xff\xd8\xff\xe0"))
	fmt.Println(errors.Is(err, scan.ErrInvalid), err)
	// Output: true truncated JPEG: the data ends before the picture does
}
