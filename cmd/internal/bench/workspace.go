package main

import (
	"bufio"
	"bytes"
	"context"
	"embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

//go:embed peers
var peerSources embed.FS

// A workspace is what the rows share.
type workspace struct {
	dir string // for scratch files; removed at the end
	all bool   // whether to use every real page
}

// write stores a scratch file and returns its path.
func (ws *workspace) write(name string, data []byte) (string, error) {
	path := filepath.Join(ws.dir, name)
	return path, os.WriteFile(path, data, 0o600)
}

// source writes out a file of the folder peers, and returns its path.
func (ws *workspace) source(name string) (string, error) {
	data, err := peerSources.ReadFile("peers/" + name)
	if err != nil {
		return "", err
	}
	return ws.write(name, data)
}

// execute runs a command to its end, and returns its CPU time.
func execute(cmd *exec.Cmd) (time.Duration, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Run(); err != nil {
		return 0, fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, &stderr)
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}

// A peer is a program that stays alive between rounds. It prints its name and
// version when it is ready. For each line that it then reads, it does its work
// and prints the CPU seconds and a number by which the result can be checked.
type peer struct {
	name  string
	check float64 // of the last round

	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

func startPeer(ctx context.Context, program string, args ...string) (*peer, error) {
	p := &peer{cmd: exec.CommandContext(ctx, program, args...)}
	p.cmd.Env, p.cmd.Stderr = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"), os.Stderr
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if p.in, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	p.out = bufio.NewReader(out)
	name, err := p.out.ReadString('\n')
	if err != nil {
		p.close()
		return nil, fmt.Errorf("%s ended before it was ready", filepath.Base(program))
	}
	p.name = strings.TrimSpace(name)
	return p, nil
}

// round is a trial.
func (p *peer) round() (time.Duration, error) {
	var seconds float64
	_, err := io.WriteString(p.in, "\n")
	if err == nil {
		_, err = fmt.Fscanln(p.out, &seconds, &p.check)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", p.name, err)
	}
	return time.Duration(seconds * float64(time.Second)), nil
}

func (p *peer) close() {
	_ = p.in.Close()
	_ = p.cmd.Wait() // a failure has already shown as a missing answer
}
