package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// toUTF8 returns data as UTF-8, with no byte order mark and no XML declaration.
// Editors change a file's encoding and leave its declaration, so the bytes
// decide wherever they can.
func toUTF8(data []byte) ([]byte, error) {
	if len(data) >= 2 {
		switch a, b := data[0], data[1]; {
		case a == 0xff && b == 0xfe, a != 0 && b == 0:
			data = fromUTF16(data, binary.LittleEndian)
		case a == 0xfe && b == 0xff, a == 0 && b != 0:
			data = fromUTF16(data, binary.BigEndian)
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	declared := ""
	if start := bytes.TrimSpace(data); bytes.HasPrefix(start, []byte("<?xml")) {
		if declaration, rest, ok := bytes.Cut(start, []byte("?>")); ok {
			_, value, _ := strings.Cut(string(declaration), "encoding")
			if words := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(`="' `, r) }); len(words) > 0 {
				declared = strings.ToLower(words[0])
			}
			data = rest
		}
	}
	if utf8.Valid(data) {
		return data, nil
	}
	switch declared {
	case "iso-8859-1", "latin1", "windows-1252", "cp1252":
		return fromWindows1252(data), nil
	case "", "utf-8":
		if start := bytes.TrimSpace(data); start[0] != '<' && start[0] != '{' {
			return nil, ErrUnknown
		}
		return nil, errors.New("the text is not valid UTF-8: save the file as UTF-8")
	}
	return nil, fmt.Errorf("unsupported encoding %.40q: save the file as UTF-8", declared)
}

func fromUTF16(data []byte, order binary.ByteOrder) []byte {
	out := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			data = data[2:]
			r = utf16.DecodeRune(r, rune(order.Uint16(data)))
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

func fromWindows1252(data []byte) []byte {
	from0x80 := []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")
	out := make([]byte, 0, len(data))
	for _, b := range data {
		r := rune(b)
		if 0x80 <= b && b < 0xa0 {
			r = from0x80[b-0x80]
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}
