//go:build !js

package format

import "golang.org/x/text/encoding/htmlindex"

// decodeLabelled decodes data from an encoding of the WHATWG Encoding Standard.
func decodeLabelled(label string, data []byte) (string, error) {
	encoding, err := htmlindex.Get(label)
	if err != nil {
		return "", err
	}
	return encoding.NewDecoder().String(string(data))
}
