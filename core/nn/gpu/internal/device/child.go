//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"bufio"
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

// wgpu-native ends its process when a device is lost during a submission or a
// wait, and drivers may crash too. So after Isolate the library is loaded by a
// second copy of this program, whose death is only an error. This variable tells
// the copy which library to load.
const childVariable = "MISTARA_GPU_CHILD"

// isolated says that this program's main function can serve as the child.
var isolated atomic.Bool

// Isolate is gpu.Isolate.
func Isolate() {
	isolated.Store(true)
	if library := os.Getenv(childVariable); library != "" {
		// The parent may want the weights after an interrupt. Its end closes our input.
		signal.Ignore(os.Interrupt, syscall.SIGTERM)
		die(serve(library, bufio.NewReader(os.Stdin), os.Stdout))
	}
}

// die ends the child. The parent makes an error of what it has printed.
func die(cause any) {
	fmt.Fprintln(os.Stderr, causePrefix, cause)
	os.Exit(1)
}

const causePrefix = "cause:"

// A request is a call of one of Device's methods. Size bytes follow a write.
// An open is answered by an Adapter, and a run by its Size and so many bytes.
type request struct {
	Call                     call
	Software                 bool
	Buffer, Size, First, End int
	Dispatches               []Dispatch
}

type call int

const (
	callOpen call = iota
	callAllocate
	callWrite
	callLoad
	callRun
)

// serve is the child's life. It returns only with an error, which is io.EOF at best.
func serve(library string, in *bufio.Reader, out io.Writer) error {
	requests, replies := gob.NewDecoder(in), gob.NewEncoder(out)
	var n *native
	var data []byte
	for {
		var r request
		err := requests.Decode(&r)
		if err != nil {
			return err
		}
		switch r.Call {
		case callOpen:
			if n, err = openNative(library, r.Software); err == nil {
				err = replies.Encode(n.adapter)
			}
		case callAllocate:
			n.Allocate(r.Buffer, r.Size)
		case callWrite:
			if cap(data) < r.Size {
				data = make([]byte, r.Size)
			}
			if _, err = io.ReadFull(in, data[:r.Size]); err == nil {
				n.Write(r.Buffer, data[:r.Size])
			}
		case callLoad:
			n.Load(r.Dispatches)
		case callRun:
			n.run(r.First, r.End, r.Buffer, r.Size, func(result []byte) {
				if err = replies.Encode(len(result)); err == nil {
					_, err = out.Write(result)
				}
			})
		}
		if err == nil {
			err = n.failure()
		}
		if err != nil {
			return err
		}
	}
}

// A child is the parent's end of a child process.
type child struct {
	adapter  Adapter
	in       io.Writer
	out      *bufio.Reader
	requests *gob.Encoder
	replies  *gob.Decoder
	stop     func() string // ends the process, and returns the cause if it was dead already
	err      error
}

// openTimeout keeps a driver that hangs from hanging a run that the CPU could do.
const openTimeout = time.Minute

// Open opens the fastest adapter.
func Open(software, inProcess bool) (Device, error) {
	library, err := findLibrary()
	if err != nil {
		return nil, err
	}
	if !software && !mayHaveHardware() {
		return nil, errNoAdapter
	}
	if inProcess || !isolated.Load() {
		n, err := openNative(library, software)
		if err != nil {
			return nil, err
		}
		return n, nil
	}
	c, err := startChild(library)
	if err != nil {
		return nil, fmt.Errorf("starting the GPU's process: %w", err)
	}
	defer time.AfterFunc(openTimeout, c.Close).Stop()
	if c.send(request{Call: callOpen, Software: software}); c.err != nil || c.replies.Decode(&c.adapter) != nil {
		return nil, errors.New(c.stop())
	}
	return c, nil
}

// mayHaveHardware spares a Linux machine without a GPU's device file the fifth
// of a second that loading the drivers takes.
func mayHaveHardware() bool {
	return runtime.GOOS != "linux" || slices.ContainsFunc([]string{"/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"}, func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	})
}

func startChild(library string) (*child, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var printed bytes.Buffer
	cmd := exec.Command(program)
	cmd.Env, cmd.Stderr = append(os.Environ(), childVariable+"="+library), &printed
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	c := &child{in: in, out: bufio.NewReader(out), requests: gob.NewEncoder(in)}
	c.replies = gob.NewDecoder(c.out)
	c.stop = sync.OnceValue(func() string {
		_ = cmd.Process.Kill() // It may be dead already.
		return causeOfDeath(cmd.Wait(), printed.String())
	})
	return c, nil
}

// causeOfDeath picks our own message or Rust's from among a driver's chatter.
func causeOfDeath(exit error, printed string) string {
	for _, mark := range []string{causePrefix, "Caused by:", "panicked at"} {
		if _, cause, found := strings.Cut(printed, mark); found {
			cause, _, _ = strings.Cut(cause, "note: run with")
			return strings.Join(strings.Fields(cause), " ")
		}
	}
	return fmt.Sprintf("its process ended (%v)", exit)
}

// note records a broken conversation.
func (c *child) note(err error) {
	if err != nil && c.err == nil {
		c.err = fmt.Errorf("the GPU failed: %s", c.stop())
	}
}

func (c *child) send(r request) { c.note(c.requests.Encode(r)) }

func (c *child) Adapter() Adapter { return c.adapter }

func (c *child) Allocate(buffer, size int) {
	c.send(request{Call: callAllocate, Buffer: buffer, Size: size})
}

func (c *child) Write(buffer int, data []byte) {
	c.send(request{Call: callWrite, Buffer: buffer, Size: len(data)})
	_, err := c.in.Write(data)
	c.note(err)
}

func (c *child) Load(dispatches []Dispatch) { c.send(request{Call: callLoad, Dispatches: dispatches}) }

func (c *child) Run(first, end, buffer int, result []byte) error {
	c.send(request{Call: callRun, First: first, End: end, Buffer: buffer, Size: len(result)})
	// The size is only a sign that no driver has printed into the pipe.
	c.note(c.replies.Decode(new(int)))
	_, err := io.ReadFull(c.out, result)
	c.note(err)
	return c.err
}

func (c *child) Close() { c.stop() }
