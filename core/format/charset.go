package format

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// decodeText returns data as UTF-8, going by its byte order mark or else by the
// encoding that it declares. The declaration of the result says UTF-8.
func decodeText(data []byte) (string, error) {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return "", err
	}
	text := string(decoded)
	_, label, _ := strings.Cut(xmlDeclaration(text), "encoding")
	if label = strings.TrimLeft(label, "=\"' \t\r\n"); label != "" {
		label = label[:max(0, strings.IndexAny(label, `"'`))]
	}
	if bytes.Equal(decoded, data) && label != "" && !strings.HasPrefix(strings.ToLower(label), "utf") {
		if text, err = decodeLabelled(label, data); err != nil {
			return "", fmt.Errorf("unsupported encoding %.40q: save the file as UTF-8", label)
		}
	}
	if label != "" && !strings.EqualFold(label, "UTF-8") {
		text = strings.Replace(text, label, "UTF-8", 1)
	}
	text = strings.TrimLeft(text, " \t\r\n") // XML allows none before the declaration
	switch {
	case text == "":
		return "", errors.New("the file is empty")
	case text[0] != '<' && text[0] != '{':
		return "", ErrUnknown
	case !utf8.ValidString(text) || strings.Contains(text, "\x00"):
		return "", errors.New("the text is not valid UTF-8: save the file as UTF-8")
	}
	return text, nil
}

// xmlDeclaration returns the start of text, up to the end of its declaration if it has one.
func xmlDeclaration(text string) string {
	if !strings.HasPrefix(strings.TrimLeft(text, " \t\r\n"), "<?xml") {
		return ""
	}
	if end := strings.Index(text, "?>"); end >= 0 {
		return text[:end+len("?>")]
	}
	return ""
}
