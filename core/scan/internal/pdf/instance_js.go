package pdf

import (
	"errors"
	"syscall/js"
)

// An instance is the exports of a PDFium that the host has started.
type instance struct{ exports js.Value }

// newInstance waits on a promise, so it must not run inside a [js.Func].
func newInstance() (*instance, error) {
	load := js.Global().Get("mistaraLoadPDFium")
	if load.Type() != js.TypeFunction {
		return nil, errors.New("the host has no PDFium")
	}
	var i instance
	settled := make(chan error, 1)
	resolve := js.FuncOf(func(_ js.Value, args []js.Value) any {
		i.exports = args[0]
		settled <- nil
		return nil
	})
	defer resolve.Release()
	reject := js.FuncOf(func(_ js.Value, args []js.Value) any {
		settled <- errors.New(js.Global().Call("Object", args[0]).Get("message").String())
		return nil
	})
	defer reject.Release()
	load.Invoke().Call("then", resolve, reject)
	if err := <-settled; err != nil {
		return nil, err
	}
	_, err := i.invoke("FPDF_InitLibrary", nil)
	return &i, err
}

func (i *instance) invoke(name string, args []int) (result int, err error) {
	defer func() { // A trap arrives as an exception, and that as a panic.
		if recover() != nil {
			err = crashed()
		}
	}()
	values := make([]any, len(args))
	for n, v := range args {
		values[n] = v
	}
	if v := i.exports.Call(name, values...); !v.IsUndefined() {
		result = v.Int()
	}
	return result, nil
}

func (i *instance) buffer() js.Value { return i.exports.Get("memory").Get("buffer") }

func (i *instance) view(at, n int) js.Value {
	return js.Global().Get("Uint8Array").New(i.buffer(), uint32(at), n)
}

func (i *instance) read(dst []byte, at int)   { js.CopyBytesToGo(dst, i.view(at, len(dst))) }
func (i *instance) write(at int, data []byte) { js.CopyBytesToJS(i.view(at, len(data)), data) }
func (i *instance) size() int                 { return i.buffer().Get("byteLength").Int() }

func (i *instance) close() error {
	i.exports = js.Undefined()
	return nil
}
