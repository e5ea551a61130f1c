//go:build !js

package pdf

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"sync"

	"github.com/klippa-app/go-pdfium"
	"github.com/klippa-app/go-pdfium/webassembly"
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/experimental"
)

// compiled turns PDFium into machine code, once. That takes seconds, so the
// code is kept in the user's cache, if there is one.
var compiled = sync.OnceValues(func() (pdfium.Pool, error) {
	if dir, err := os.UserCacheDir(); err == nil {
		if cache, err := wazero.NewCompilationCacheWithDir(filepath.Join(dir, "mistara")); err == nil {
			if pool, err := compile(cache); err == nil {
				return pool, nil
			}
		}
	}
	return compile(nil)
})

func compile(cache wazero.CompilationCache) (pdfium.Pool, error) {
	const features = api.CoreFeaturesV2 | experimental.CoreFeaturesExceptionHandling
	return webassembly.Init(webassembly.Config{
		Context:       experimental.WithMemoryAllocator(context.Background(), allocator),
		MaxTotal:      -1,
		RuntimeConfig: wazero.NewRuntimeConfig().WithCoreFeatures(features).WithCompilationCache(cache),
		FSConfig:      wazero.NewFSConfig(), // The default is the whole disk.
		Stdout:        io.Discard,
		Stderr:        io.Discard,
	})
}

// An instance is PDFium on wazero.
type instance struct {
	owner  pdfium.Pdfium
	memory api.Memory
	lookUp reflect.Value
	known  map[string]api.Function
}

func newInstance() (*instance, error) {
	pool, err := compiled()
	if err != nil {
		return nil, err
	}
	owner, err := pool.GetInstanceWithContext(context.Background())
	if err != nil {
		return nil, err
	}
	// go-pdfium hands out its module, but under types that cannot be named.
	if module := reflect.ValueOf(owner.GetImplementation()).Elem().FieldByName("Module"); module.IsValid() {
		if memory, ok := module.MethodByName("Memory").Call(nil)[0].Interface().(api.Memory); ok {
			return &instance{owner, memory, module.MethodByName("ExportedFunction"), map[string]api.Function{}}, nil
		}
	}
	return nil, errors.Join(errors.New("this version of go-pdfium hides its module"), owner.Close())
}

func (i *instance) invoke(name string, args []int) (int, error) {
	if i.known[name] == nil {
		i.known[name] = i.lookUp.Call([]reflect.Value{reflect.ValueOf(name)})[0].Interface().(api.Function)
	}
	stack := make([]uint64, len(args)+1)
	for n, v := range args {
		stack[n] = api.EncodeI32(int32(v))
	}
	if i.known[name].CallWithStack(context.Background(), stack) != nil {
		return 0, crashed()
	}
	return int(api.DecodeI32(stack[0])), nil
}

func (i *instance) read(dst []byte, at int) {
	view, _ := i.memory.Read(uint32(at), uint32(len(dst)))
	copy(dst, view)
}

func (i *instance) write(at int, data []byte) { i.memory.Write(uint32(at), data) }

func (i *instance) size() int { return int(i.memory.Size()) }

func (i *instance) close() error { return i.owner.Kill() }
