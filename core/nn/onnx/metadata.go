package onnx

import (
	"errors"
	"maps"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// SetMetadata returns a model file with some of its metadata set, and all else as it was.
func SetMetadata(model []byte, values map[string]string) ([]byte, error) {
	read, err := Read(model)
	if err != nil {
		return nil, err
	}
	var out message
	for len(model) > 0 {
		field, _, length := protowire.ConsumeField(model)
		if length < 0 {
			return nil, errors.New("not an ONNX file")
		}
		if field != pb.ModelMetadata {
			out = append(out, model[:length]...)
		}
		model = model[length:]
	}
	maps.Copy(read.Metadata, values)
	for _, key := range slices.Sorted(maps.Keys(read.Metadata)) {
		out = out.nested(pb.ModelMetadata, message{}.text(pb.EntryKey, key).text(pb.EntryValue, read.Metadata[key]))
	}
	return out, nil
}
