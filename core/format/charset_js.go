package format

import (
	"fmt"
	"syscall/js"
)

// decodeLabelled decodes data from an encoding of the WHATWG Encoding Standard.
// The browser has the tables, which spares the download of those of x/text.
func decodeLabelled(label string, data []byte) (text string, err error) {
	defer func() {
		if thrown := recover(); thrown != nil { // for an unknown label
			err = fmt.Errorf("%v", thrown)
		}
	}()
	bytes := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(bytes, data)
	return js.Global().Get("TextDecoder").New(label).Call("decode", bytes).String(), nil
}
